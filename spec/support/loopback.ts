import { createServer } from 'node:http';
import { Server } from 'socket.io';
import { Manager } from 'socket.io-client';

const closers: (() => unknown)[] = [];

/** Runs every closer although some fail, since a server that is left over keeps Jest from exiting. */
export async function cleanUp() {
  const errors: unknown[] = [];
  for (const close of closers.splice(0).reverse()) {
    try {
      await close();
    } catch (error) {
      errors.push(error);
    }
  }
  jest.restoreAllMocks();
  if (errors.length) throw errors[0];
}

afterEach(cleanUp);

/** Runs `close` after the current test. */
export function afterTest(close: () => unknown) {
  closers.push(close);
}

/** Resolves with the first argument of the next `event`. */
export function next(emitter, event): Promise<any> {
  return new Promise((resolve) => emitter.once(event, resolve));
}

/**
 * Disconnects `socket` after the current test. A polling client says goodbye in requests of its own,
 * so it is waited for: one that it started after Jest's teardown would fail the run.
 */
export function disconnectAfterTest(socket) {
  afterTest(() => {
    const { engine } = socket.disconnect().io;
    const isLeaving = engine?.readyState === 'closing' && engine.transport.name === 'polling';
    return isLeaving && next(engine, 'close');
  });
}

/** A list that fills with the first argument of each `event`. */
export function collect(emitter, event): any[] {
  const seen: any[] = [];
  emitter.on(event, (value) => seen.push(value));
  return seen;
}

/** A promise that the test settles. */
export function deferred<T = any>() {
  let resolve!: (value?: any) => void;
  let reject!: (error: unknown) => void;
  const promise = new Promise<T>((...settlers) => ([resolve, reject] = settlers));
  return { promise, resolve, reject };
}

/** A round trip through a controller's namespace: all that the server sent before it has arrived. */
export function roundTrip(socket) {
  return socket.emitWithAck('no such method');
}

/** A Socket.IO server on a free loopback port. It and its clients close after the test. */
export async function startServer(options = {}) {
  const http = createServer();
  const io = new Server(http, options);
  await new Promise<void>((resolve) => http.listen(0, '127.0.0.1', resolve));
  const url = `http://127.0.0.1:${(http.address() as any).port}`;
  afterTest(
    () =>
      new Promise((resolve) => {
        io.close(resolve);
        http.closeAllConnections();
      }),
  );

  /** One client: its sockets share a connection. */
  function client(managerOptions = {}) {
    const manager = new Manager(url, {
      transports: ['websocket'],
      reconnection: false,
      ...managerOptions,
    });
    /** A socket that is still connecting. */
    const open = (namespace = '/', socketOptions = {}): any => {
      const socket = manager.socket(namespace, socketOptions);
      disconnectAfterTest(socket);
      return socket;
    };
    /** A connected socket; rejects with the `connect_error`. */
    const connect = (namespace = '/', socketOptions = {}): Promise<any> =>
      new Promise((resolve, reject) => {
        const socket = open(namespace, socketOptions);
        socket.once('connect', () => resolve(socket)).once('connect_error', reject);
      });
    return { manager, open, connect };
  }

  return {
    io,
    http,
    url,
    client,
    /** Each of these is a new client. */
    open: (namespace?, socketOptions?) => client().open(namespace, socketOptions),
    connect: (namespace?, socketOptions?) => client().connect(namespace, socketOptions),
  };
}
