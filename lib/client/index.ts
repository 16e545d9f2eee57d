export { ControllerError } from '../protocol/errors';
export { type CallOptions, type Client, type ClientOptions, createClient } from './create-client';
export type { Wire } from './wire-types';
