export type { Controllers, ControllerSocket, EmittersOf } from './definition/controller-socket';
export type { Definition } from './definition/definition';
export { mapGetters } from './definition/map-getters';
export { defineController, mixin } from './definition/mixin';
export type { Call, ErrorHandler, Middleware } from './definition/shape';
export { ControllerError, type ErrorCode, type Failure } from './protocol/errors';
export type { CallMessage, ConnectionMessage } from './server/diagnostics';
export { driver } from './server/driver';
export { emittersOf } from './server/emitters-of';
export type { DriverOptions, Limits } from './server/options';
export type { Handle, SetupController } from './server/setup-types';

// Inferred types are made of these. A consumer that compiles with `declaration` can export a
// definition or a handle only if its compiler can name them.
export type { LooseTraits, Members, TypedSocket } from './definition/controller-socket';
export type { Guards, Own } from './definition/definition';
export type { Getters } from './definition/map-getters';
export type { AnyFunction } from './definition/shape';
export type { Bound, Combine, Empty, MethodsByContext, NoTraits } from './definition/traits';
export type { CloseOptions } from './server/shutdown';
