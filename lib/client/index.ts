export { ControllerError } from '../protocol/errors';
export type { Cursor } from '../protocol/frames';
export type { CallOptions, Client, ClientOptions } from './client-types';
export { createClient } from './create-client';
export { type PresenceMember, watchPresence } from './presence';
export type { ClientStatus } from './status';
export type { Wire } from './wire-types';
