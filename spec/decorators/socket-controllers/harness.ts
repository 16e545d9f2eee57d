import 'reflect-metadata';
import { startServer } from '../../support/loopback';

/** Makes each class once. */
export function singletons() {
  const made = new Map();
  return { get: (type) => made.get(type) ?? made.set(type, new type()).get(type) };
}

/** A server for one library, and clients that record what they get. */
export async function serveWith(library, options, before = (_io) => {}) {
  const server = await startServer({ cleanupEmptyChildNamespaces: true });
  const { io } = server;
  const answerSync = (socket) => socket.on('sync', (done) => setImmediate(done));
  io.on('connection', answerSync).on('new_namespace', (it) => it.on('connection', answerSync));
  before(io);
  const app = new library.SocketControllers({ io, container: singletons(), ...options });

  /** `got` fills with `[event, ...args]`, and with `['ack', ...values]`. */
  async function join(namespace = '/', socketOptions = {}) {
    const socket = server.open(namespace, socketOptions);
    const got: any[][] = [];
    socket.onAny((...packet) => got.push(packet));
    await new Promise((resolve, reject) =>
      socket.on('connect', resolve).on('connect_error', reject),
    );
    /** Resolves with `got`, once the server has sent all that it can without waiting for I/O. */
    const settled = () => socket.emitWithAck('sync').then(() => got);
    const send = (event, ...args) => (socket.emit(event, ...args), settled());
    const ask = (event, ...args) => send(event, ...args, (...all) => got.push(['ack', ...all]));
    return { socket, settled, send, ask };
  }

  /** For each name, what a client gets on connecting, or why it is refused. */
  async function visit(...names: string[]) {
    const outcomes: unknown[] = [];
    for (const name of names) {
      outcomes.push(
        await join(name).then(
          (it) => it.settled(),
          (error) => error.message,
        ),
      );
    }
    return outcomes;
  }
  return { ...server, app, join, visit };
}

/** One controller on the main namespace, and one client. */
export async function talkTo(library, controller, options = {}) {
  return (await serveWith(library, { controllers: [controller], ...options })).join();
}

/** What it shows, a program for the library `d`, and what that program must observe. */
export type Case = [name: string, program: (d: any) => Promise<unknown>, observed: unknown];
