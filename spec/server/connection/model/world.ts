import { createServer } from 'node:http';
import { Server } from 'socket.io';
import { Manager } from 'socket.io-client';
import { driver } from 'socket.io-driver';
import { createClient } from 'socket.io-driver/client';

export const NAMES = ['/fixed', '/rooms/1'];

export class Injected extends Error {}

/** A server and two clients, with a record of all that happened to them. */
export async function createWorld({ transport, recovery }) {
  const http = createServer();
  const io = new Server(http, {
    cleanupEmptyChildNamespaces: true,
    ...(recovery ? { connectionStateRecovery: {} } : {}),
  });
  await new Promise<void>((resolve) => http.listen(0, '127.0.0.1', resolve));
  const url = `http://127.0.0.1:${(http.address() as any).port}`;

  const record = {
    /** For each socket on the server, what ran for it, in order. */
    lives: new Map<object, string[]>(),
    /** The number of each call, each time that its method started. */
    runs: [] as number[],
    errors: [] as unknown[],
  };
  const note = (socket, what) =>
    record.lives.set(socket, [...(record.lives.get(socket) ?? []), what]);

  /** The kinds of step that now wait to be let go, and those that are waiting. */
  const slow = new Set<string>();
  const gates: ((fails: boolean) => void)[] = [];
  function pass(kind, socket, failure: () => unknown = () => Promise.reject(new Injected())) {
    note(socket, kind);
    const done = (fails) => (note(socket, `${kind} ${fails ? 'failed' : 'done'}`), fails);
    if (!slow.has(kind)) return void done(false);
    return new Promise((resolve) =>
      gates.push((fails) => resolve(done(fails) ? failure() : undefined)),
    );
  }

  const setup: any = driver(io, {
    onError: (error) => void (error instanceof Injected || record.errors.push(error)),
  });
  const definition = {
    guard: (it) => pass('guard', it, () => false),
    connected: (it) => (it.join('members'), pass('connected', it)),
    disconnected: (it) => pass('disconnected', it),
    methods: {
      async run(number) {
        record.runs.push(number);
        await pass('method', this);
        return number;
      },
      disconnecting() {
        note(this, 'disconnecting');
      },
    },
  };
  const labels = ['/fixed', '/rooms/:id'];
  const handles = labels.map((label) => setup(label, definition));

  const managers = [0, 1].map(
    () => new Manager(url, { transports: [transport], reconnection: false, autoConnect: false }),
  );
  const users = managers.flatMap((manager) =>
    NAMES.map((name) => {
      const socket = manager.socket(name);
      const news: number[] = [];
      socket.on('news', (number) => news.push(number));
      const changes: string[] = [];
      for (const event of ['connect', 'disconnect']) socket.on(event, () => changes.push(event));
      // Socket.IO's client keeps events that arrive ahead of `connect`, and asks for them again if
      // the link drops then. That is outside the guarantees, so the model takes it out.
      manager.on('close', () => socket.receiveBuffer.splice(0));
      return {
        name,
        socket,
        news,
        changes,
        client: createClient<any>(socket, { timeout: 20_000 }),
      };
    }),
  );

  let sent = 0;
  return {
    io,
    setup,
    record,
    slow,
    gates,
    managers,
    users,
    /** Sends a new number to the members of each namespace that is open. */
    broadcast() {
      sent++;
      for (const name of NAMES) io._nsps.get(name)?.to('members').emit('news', sent);
      return sent;
    },
    reload(index) {
      void handles[index].remove();
      handles[index] = setup(labels[index], definition);
    },
    async close() {
      const engines = managers.map(({ engine }) => engine).filter(Boolean);
      for (const { socket, client } of users) {
        client.dispose();
        socket.disconnect();
      }
      await new Promise((resolve) => {
        void io.close(resolve);
        http.closeAllConnections();
      });
      const closing = engines.filter((it) => it.readyState !== 'closed');
      await Promise.all(closing.map((it) => new Promise((resolve) => it.once('close', resolve))));
    },
  };
}

export type World = Awaited<ReturnType<typeof createWorld>>;
