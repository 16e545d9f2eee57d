export type { Controllers, ControllerSocket, EmittersOf } from './definition/controller-socket';
export type { Definition, DefinitionOf } from './definition/definition';
export { mapGetters } from './definition/map-getters';
export { defineController, mixin } from './definition/mixin';
export { richValues } from './definition/rich-values';
export type { Call, Cursor, ErrorHandler, Middleware } from './definition/shape';
export type { Schema, SchemaArguments, SchemaType } from './helpers/standard-schema';
export type { Checks } from './definition/strictness';
export { ControllerError, type ErrorCode, type Failure } from './protocol/errors';
export type { CallMessage, ConnectionMessage } from './server/support/diagnostics';
export { currentCall } from './server/call/current-call';
export { reportError } from './server/connection/report-error';
export { driver } from './server/driver';
export { emittersOf } from './server/emitting/emitters-of';
export type { DriverOptions, Limits } from './server/program/options';
export type { ReceiptStore } from './server/receipt-store/store';
export { rateLimit, type RateLimitOptions } from './server/rate-limit';
export type { Handle, SetupController } from './server/setup-types';
export type { ControllerInfo } from './server/setup/controller-info';
export { controllerAt } from './server/setup/copies';
export type { CloseOptions } from './server/setup/shutdown';

// A project that emits declarations needs these, to name some of the types that it infers.
export type { LooseTraits, Members, TypedSocket } from './definition/controller-socket';
export type { AnyFunction } from './definition/shape';
