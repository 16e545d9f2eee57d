import { isRegExp } from 'node:util/types';
import type { ServerOptions } from 'socket.io';
import type { ManagerOptions } from 'socket.io-client';
import { anObject, aString, expecting, fields } from '../definition/expectations';
import type { DriverOptions } from '../server/front-end';

/**
 * How one more client connects. What is left out is as it was for the first client.
 *
 * @example
 * const guest = await server.connect({ at: '/rooms/8', auth: { role: 'guest' } });
 */
export interface ConnectOptions {
  /** The name to connect to. A pattern needs one. @defaultValue the controller's namespace */
  at?: string;
  /** What guards find in `socket.handshake.auth`. */
  auth?: object;
  /** For socket.io-client: `query`, `extraHeaders`, `transports`, `parser`. */
  connection?: Partial<ManagerOptions>;
}

/**
 * The options of `testController`.
 *
 * @example
 * await testController(room, { namespace: '/rooms/:id', at: '/rooms/7', auth: { token } });
 */
export interface TestOptions<Siblings = Record<string, object>> extends ConnectOptions {
  /** Where the definition is set up. @defaultValue `'/'` */
  namespace?: string | RegExp;
  /** Other definitions by their namespaces, for `this.as()` to find. */
  siblings?: Siblings;
  /** The options of `driver`. */
  driver?: DriverOptions;
  server?: Partial<ServerOptions>;
  /** Milliseconds for each connection, call and wait, and for each step of `close`. @defaultValue 2,000 */
  timeout?: number;
}

const connectFields = { at: aString, auth: anObject, connection: anObject };

const aTimeout = expecting('a number above 0', (value) => typeof value === 'number' && value > 0);

export const connectOptions = fields(connectFields);
export const siblingOptions = fields({ auth: anObject });
export const waitOptions = fields({ timeout: aTimeout });

export const testOptions = fields({
  ...connectFields,
  namespace: expecting('a string or a RegExp', (it) => typeof it === 'string' || isRegExp(it)),
  siblings: anObject,
  driver: anObject,
  server: anObject,
  timeout: aTimeout,
});
