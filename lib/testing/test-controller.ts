import type { Server } from 'socket.io';
import type { ControllerSocket } from '../definition/controller-socket';
import { verify } from '../definition/expectations';
import type { ErrorOrigin } from '../definition/shape';
import type { Empty, TraitsOf } from '../definition/traits';
import { type Handle, type SetupController, targetOf } from '../server/front-end';
import { Clients } from './clients';
import { Inbox } from './inbox';
import { startLoopbackServer } from './loopback-server';
import {
  type ConnectOptions,
  connectOptions,
  type TestOptions,
  testOptions,
  waitOptions,
} from './options';
import { recordingDriver } from './recording-driver';
import type { TestClient } from './test-client';

/**
 * What an `onError` was given.
 *
 * @example
 * const { error, event } = await server.waitForError();
 */
export interface ReportedError extends ErrorOrigin {
  error: unknown;
}

/**
 * A running controller and its first client. Its members can be destructured.
 *
 * @example
 * const { client, connect, close } = await testController(chat);
 */
export interface TestServer<Controller = unknown, Siblings = Empty> {
  readonly client: TestClient<Controller, Siblings>;
  /** Connects another client. A guard's refusal rejects with a `ControllerError`. */
  connect(options?: ConnectOptions): Promise<TestClient<Controller, Siblings>>;
  readonly handle: Handle<TraitsOf<Controller>>;
  readonly io: Server;
  readonly url: string;
  /** All that any `onError` has been given, oldest first. */
  readonly errors: readonly ReportedError[];
  /** Resolves with the next error. Errors are queued, so it may have happened already. */
  waitForError(options?: { timeout?: number }): Promise<ReportedError>;
  /** Lets running calls answer and `disconnected` hooks finish, then frees every port and timer. */
  close(): Promise<void>;
}

type SetUp<Controller> = (setupController: SetupController, io: Server) => Controller;

/**
 * Runs a definition on a real server on 127.0.0.1, and connects a typed client to it. In place of
 * a definition, it takes a function that sets controllers up and returns the handle of one.
 *
 * @example
 * const { client, close } = await testController(counter);
 * assert.equal(await client.methods.add(2), 2);
 * await close();
 */
export function testController<Controller, Siblings extends object = Empty>(
  setUp: SetUp<Controller>,
  options?: Omit<TestOptions<Siblings>, 'namespace'>,
): Promise<TestServer<Awaited<Controller>, Siblings>>;
export function testController<Controller extends object, Siblings extends object = Empty>(
  definition: Controller & ThisType<ControllerSocket>,
  options?: TestOptions<Siblings>,
): Promise<TestServer<Controller, Siblings>>;
export async function testController(subject: object, options: TestOptions = {}): Promise<unknown> {
  verify('testController()', testOptions, options, 'options');
  const { namespace = '/', siblings = {}, timeout = 2000 } = options;
  if (typeof subject === 'function' && options.namespace !== undefined) {
    throw new TypeError('testController(): a set-up function chooses its own "namespace"');
  }
  const server = await startLoopbackServer(options.server);
  const { io, url } = server;
  const clients = new Clients(io, server, timeout);
  const errors: ReportedError[] = [];
  const unreadErrors = new Inbox<ReportedError>();
  let setupController: SetupController | undefined;
  let closing: Promise<void> | undefined;

  async function shutDown(): Promise<void> {
    // `io.close` alone would not wait for the `disconnected` hooks.
    await setupController?.close({ timeout });
    unreadErrors.rejectWaiters('The test server closed before an error was reported');
    await Promise.all([clients.close(), server.close()]);
  }
  const close = (): Promise<void> => (closing ??= shutDown());

  async function waitForError(wait: { timeout?: number } = {}): Promise<ReportedError> {
    verify('waitForError()', waitOptions, wait, 'options');
    const limit = wait.timeout ?? timeout;
    return unreadErrors.take(limit, () => `No error was reported in ${limit} ms`);
  }

  try {
    setupController = recordingDriver(io, options.driver ?? {}, (error, origin) => {
      errors.push({ error, ...origin });
      unreadErrors.add(errors.at(-1)!);
    });
    const setUp = setupController as (namespace: string | RegExp, definition: object) => object;
    for (const [name, definition] of Object.entries(siblings)) setUp(name, definition);
    const handle: object =
      typeof subject === 'function'
        ? await subject(setupController, io)
        : setUp(namespace, subject);
    const at = options.at ?? nameOf(handle);

    const connect = async (own: ConnectOptions = {}): Promise<TestClient> => {
      verify('connect()', connectOptions, own, 'options');
      return clients.connect(own.at ?? at, { ...options, ...own });
    };
    return { client: await connect(), connect, handle, io, url, errors, waitForError, close };
  } catch (error) {
    await close();
    // The client is told no more than `INTERNAL`, and the test has no `errors` to look in.
    if (errors[0] && error instanceof Error) error.cause ??= errors[0].error;
    throw error;
  }
}

function nameOf(handle: object): string {
  const target = targetOf(handle);
  if (!target) throw new TypeError('testController(): the set-up function must return a handle');
  if (target.name !== undefined) return target.name;
  throw new TypeError(
    `testController(): ${target.label} is a pattern; give one name of it as "at"`,
  );
}
