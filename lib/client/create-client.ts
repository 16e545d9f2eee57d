import type { Socket } from 'socket.io-client';
import type { AnyFunction, Unchecked } from '../definition/shape';
import type { Flatten, TraitsOf } from '../definition/traits';
import { isRecord } from '../protocol/frames';
import { Caller, type CallSettings } from './caller';
import { LocalController, type LocalDefinition } from './local-controller';
import type { RemoteEvents, RemoteMethods } from './wire-types';

type MethodsOf<Controller> = unknown extends Controller
  ? Unchecked
  : RemoteMethods<TraitsOf<Controller>>;

interface SocketEvents {
  connect: () => unknown;
  connect_error: (error: Error & { data?: Unchecked }) => unknown;
  disconnect: (reason: string) => unknown;
}

type EventsOf<Controller> = unknown extends Controller
  ? Record<string, AnyFunction>
  : [keyof TraitsOf<Controller>['events']] extends [never]
    ? Record<string, AnyFunction>
    : Flatten<RemoteEvents<TraitsOf<Controller>> & SocketEvents>;

type Listeners<Controller> = Partial<EventsOf<Controller>> & {
  '*'?: (event: string, ...args: Unchecked[]) => unknown;
};

interface ClientContext<Controller> {
  methods?: Listeners<Controller>;
  resume?(): unknown;
  suspend?(): unknown;
}

/**
 * What `client.with` can change for some calls.
 *
 * @example
 * await client.with({ timeout: 60_000, signal }).methods.exportAll();
 */
export interface CallOptions {
  /** Milliseconds until the call fails with `TIMEOUT` and its callbacks expire. @defaultValue 30,000 */
  timeout?: number;
  /** Rejects the call with the signal's reason, and aborts `call.signal` on the server. */
  signal?: AbortSignal;
}

/**
 * The options of `createClient`.
 *
 * @example
 * createClient<typeof chat>(socket, { timeout: 5000, controller: { methods: { said: render } } });
 */
export interface ClientOptions<Controller = unknown> extends Pick<CallOptions, 'timeout'> {
  /** Whether the calls of one tick, and their answers, share a packet. @defaultValue true */
  batch?: boolean;
  /** Handles the server's events. `this` is the client. */
  controller?: ThisType<Client<Controller>> & {
    methods?: Listeners<Controller>;
    contexts?: Record<string, ClientContext<Controller>>;
  };
  /** Gets what callbacks and `controller` throw, and the server's protocol errors. @defaultValue `console.error` */
  onError?: (error: unknown) => void;
}

/**
 * A typed view of one socket.
 *
 * @example
 * function mount(settings: Client<typeof settingsController>): void {
 *   settings.on('data', render);
 * }
 */
export interface Client<Controller = unknown> {
  /** The socket that was passed in. It works as before. */
  readonly socket: Socket;
  /** The controller's public methods. Each promise settles, with a result or a `ControllerError`. */
  readonly methods: MethodsOf<Controller>;
  /** The same methods, with another time limit or a signal. */
  with(options: CallOptions): { readonly methods: MethodsOf<Controller> };
  /** Listens to an event of the controller. */
  on<K extends keyof EventsOf<Controller>>(event: K, listener: EventsOf<Controller>[K]): this;
  /** Listens to its next occurrence. */
  once<K extends keyof EventsOf<Controller>>(event: K, listener: EventsOf<Controller>[K]): this;
  /** Removes a listener. */
  off<K extends keyof EventsOf<Controller>>(event: K, listener: EventsOf<Controller>[K]): this;
  /** The context of the `controller` option that this client is in. */
  readonly contextName: string | undefined;
  /** Runs the old context's `suspend`, then the new one's `resume`. Events wait meanwhile. */
  switchContext(name: string | undefined): Promise<void>;
}

/** Two clients of one socket must not give two calls the same id. */
const callers = new WeakMap<Socket, Caller>();

function checkOptions(options: unknown, known: string[]): void {
  if (!isRecord(options)) throw new TypeError(`Expected an object with ${known.join(', ')}`);
  const unknown = Object.keys(options).find((key) => !known.includes(key));
  if (unknown) throw new TypeError(`"${unknown}" is not a known key. Known: ${known.join(', ')}`);
  const { timeout = 1 } = options;
  if (typeof timeout !== 'number' || !(timeout > 0)) {
    throw new TypeError('"timeout" must be a number above 0');
  }
}

function methodsFor(caller: Caller, settings: CallSettings): object {
  return new Proxy(Object.create(null) as Record<string | symbol, unknown>, {
    // `await` and JSON.stringify look for these two, and must not call the server.
    get: (made, name) =>
      typeof name !== 'string' || name === 'then' || name === 'toJSON'
        ? undefined
        : (made[name] ??= (...args: unknown[]) => caller.call(name, args, settings)),
  });
}

/**
 * Wraps a `socket.io-client` socket in the types of the controller that it talks to.
 *
 * @example
 * const settings = createClient<typeof settingsController>(io('/settings'), { timeout: 10_000 });
 * await settings.methods.update({ theme: 'dark' });
 * settings.on('data', render);
 */
export function createClient<Controller = unknown>(
  socket: Socket<Unchecked, Unchecked>,
  options: ClientOptions<Controller> = {},
): Client<Controller> {
  if (!socket?.io) throw new TypeError('createClient() takes a socket of socket.io-client');
  checkOptions(options, ['timeout', 'batch', 'controller', 'onError']);
  const { timeout = 30_000, batch = true, controller, onError } = options;
  if (controller) checkOptions(controller, ['methods', 'contexts']);
  const caller = callers.get(socket) ?? new Caller(socket);
  callers.set(socket, caller);
  if (onError) caller.report = onError;

  const listening = (method: 'on' | 'once' | 'off') => (event: string, listener: AnyFunction) => {
    socket[method](event, listener);
    return client;
  };
  const client = {
    socket,
    methods: methodsFor(caller, { timeout, batch }),
    with(call: CallOptions) {
      checkOptions(call, ['timeout', 'signal']);
      const settings = { timeout: call.timeout ?? timeout, signal: call.signal, batch };
      return { methods: methodsFor(caller, settings) };
    },
    on: listening('on'),
    once: listening('once'),
    off: listening('off'),
    get contextName() {
      return local.contextName;
    },
    switchContext: (name: string | undefined) => local.switchContext(name),
  };
  const report = (error: unknown): void => caller.report(error);
  const local: LocalController = new LocalController(
    (controller ?? {}) as LocalDefinition,
    client,
    report,
  );
  if (controller) local.listen(socket);
  return client as unknown as Client<Controller>;
}
