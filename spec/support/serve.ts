import { driver } from 'socket.io-driver';
import { startServer } from './loopback';

export const INTERNAL = { error: { code: 'INTERNAL', message: 'Internal error' } };

/** Matches the answer of a call that failed with `code`. */
export function failure(code: string, details?: unknown) {
  return { error: { code, message: expect.any(String), ...(details ? { details } : {}) } };
}

/** A server with a driver, whose errors fill `errors`. */
export async function startDriver(driverOptions = {}, serverOptions = {}) {
  const server = await startServer({ cleanupEmptyChildNamespaces: true, ...serverOptions });
  const errors: { error: any; event: string; socket: any }[] = [];
  const waiters: (() => void)[] = [];
  const setup: any = driver(server.io, {
    onError(error, origin) {
      errors.push({ error, ...origin });
      for (const wake of waiters.splice(0)) wake();
    },
    ...driverOptions,
  });
  /** Resolves with the errors once there are `count` of them. */
  async function reported(count = 1) {
    while (errors.length < count) await new Promise<void>((wake) => waiters.push(wake));
    return errors;
  }
  return { ...server, setup, errors, reported };
}

/** One controller on `/a`, and one client that is connected to it. */
export async function serve(definition, driverOptions = {}, serverOptions = {}) {
  const server = await startDriver(driverOptions, serverOptions);
  const handle = server.setup('/a', definition);
  return { ...server, handle, socket: await server.connect('/a') };
}

/** Each way in which a function can fail. */
export const FAILING: [string, (error: unknown) => () => unknown][] = [
  [
    'throws',
    (error) => () => {
      throw error;
    },
  ],
  ['rejects', (error) => () => Promise.reject(error)],
];
