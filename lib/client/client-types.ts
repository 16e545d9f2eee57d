import type { Socket } from 'socket.io-client';
import type { AnyFunction, Unchecked } from '../definition/shape';
import type { Flatten, TraitsOf } from '../definition/traits';
import type { ControllerError } from '../protocol/errors';
import type { Cursor } from '../protocol/frames';
import type { ClientStatus } from './status';
import type { RemoteEvents, RemoteMethods, RemoteStreams } from './remote-types';

type MethodsOf<Controller> = unknown extends Controller
  ? Unchecked
  : RemoteMethods<TraitsOf<Controller>>;

export type StreamsOf<Controller> = unknown extends Controller
  ? Unchecked
  : RemoteStreams<TraitsOf<Controller>>;

interface SocketEvents {
  connect: () => unknown;
  connect_error: (error: Error & { data?: Unchecked }) => unknown;
  disconnect: (reason: string) => unknown;
}

export type EventsOf<Controller> = unknown extends Controller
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
 * What `client.with` can change for some calls and streams.
 *
 * @example
 * await client.with({ timeout: 60_000, signal }).methods.exportAll();
 */
export interface CallOptions {
  /** Milliseconds until the call fails with `TIMEOUT` and its callbacks expire. For a stream, until it is open. @defaultValue 30,000 */
  timeout?: number;
  /** Rejects the call with the signal's reason, and aborts `call.signal` on the server. */
  signal?: AbortSignal | undefined;
  /** Sends a call again if the connection ends before its answer. With the server's `receipts`, it runs once. @defaultValue false */
  retry?: boolean;
  /** How many items of a stream may be unread before its producer is paused. @defaultValue 256 */
  window?: number;
  /** Starts a resumable stream after the item that has this cursor. */
  cursor?: Cursor | undefined;
}

/**
 * The options of `createClient`.
 *
 * @example
 * createClient<typeof chat>(socket, { timeout: 5000, controller: { methods: { said: render } } });
 */
export interface ClientOptions<Controller = unknown> extends Pick<
  CallOptions,
  'timeout' | 'retry'
> {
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
  /** The methods that return a stream. Each is read with `for await`, which sends the request. */
  readonly streams: StreamsOf<Controller>;
  /** The same methods and streams, with other options. */
  with(options: CallOptions): {
    readonly methods: MethodsOf<Controller>;
    readonly streams: StreamsOf<Controller>;
  };
  /** Where the socket's connection stands. After `dispose`, it is `'closed'`. */
  readonly status: ClientStatus;
  /** While the status is `'refused'`: the guard's error, or `UNAUTHORIZED` if access was revoked. */
  readonly refusal?: ControllerError | undefined;
  /** Calls `listener` with each new status, until the function that it returns is called. */
  onStatus(listener: (status: ClientStatus) => unknown): () => void;
  /** Ends this client's calls and streams, and removes its listeners. The socket stays open. */
  dispose(): void;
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
