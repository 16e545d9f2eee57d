import { inspect } from 'node:util';
import type { Server } from 'socket.io';
import { Manager, type Socket } from 'socket.io-client';
import { type Client, createClient, liveStore } from '../client';
import { aString, verify } from '../definition/expectations';
import { BATCH_EVENT } from '../protocol/frames';
import { isShuttingDown, requireController, settlesWithin, withSlash } from '../server/front-end';
import { connected, roundTrip } from './exchanges';
import { Inbox } from './inbox';
import type { LoopbackServer } from './loopback-server';
import { type ConnectOptions, siblingOptions, waitOptions } from './options';
import type { TestClient } from './test-client';
import { follow } from './test-live-store';

type Inboxes = Map<string, Inbox<unknown[]>>;

function describeUnread(inboxes: Inboxes): string {
  const names = [...inboxes].filter(([, inbox]) => inbox.unread.length).map(([event]) => event);
  return names.length ? ` These came: ${names.map((name) => JSON.stringify(name)).join(', ')}` : '';
}

/** One test server's clients. */
export class Clients {
  #members: { socket: Socket; inboxes: Inboxes }[] = [];

  constructor(
    private readonly io: Server,
    private readonly server: LoopbackServer,
    private readonly timeout: number,
  ) {}

  /** A new client, on a connection of its own. */
  connect(at: string, { auth = {}, connection }: ConnectOptions): Promise<TestClient> {
    // socket.io-client types this option for browsers, and hands it to Node's `http` as it is.
    const agent = this.server.agent as unknown as string;
    const defaults = { transports: ['websocket'], reconnection: false, agent };
    const manager = new Manager(this.server.url, {
      ...defaults,
      ...connection,
      autoConnect: false,
    });
    return this.#join(manager, new Set(), at, auth);
  }

  /** Resolves once each connection has noticed that it is closed, which stops its heartbeat. */
  async close(): Promise<void> {
    const closings: Promise<unknown>[] = [];
    for (const { socket, inboxes } of this.#members.splice(0)) {
      const { engine } = socket.disconnect().io;
      if (engine.readyState !== 'closed') {
        closings.push(new Promise((resolve) => engine.once('close', resolve)));
      }
      for (const [event, inbox] of inboxes) {
        inbox.rejectWaiters(`The test server closed before a "${event}" event came`);
      }
    }
    await settlesWithin(Promise.all(closings), this.timeout);
  }

  async #join(manager: Manager, own: Set<Socket>, at: string, auth: object): Promise<TestClient> {
    const { io, timeout } = this;
    const name = withSlash(at);
    if (isShuttingDown(io)) throw new Error('The test server is closed');
    requireController(io, name);
    const socket = manager.socket(name);
    if (own.has(socket) && socket.active) throw new Error(`This client is in ${name} already`);
    // Socket.IO drops a client that comes back before the server has handled its leaving.
    if (own.has(socket)) await Promise.all([...own].map((other) => roundTrip(other, timeout)));
    own.add(socket);

    const inboxes: Inboxes = new Map();
    const inboxOf = (event: string): Inbox<unknown[]> =>
      inboxes.get(event) ?? inboxes.set(event, new Inbox()).get(event)!;
    socket.onAny((event: unknown, ...args: unknown[]) => {
      if (event !== BATCH_EVENT) inboxOf(String(event)).add(args);
    });
    socket.on('disconnect', (reason) => inboxOf('disconnect').add([reason]));
    this.#members.push({ socket, inboxes });

    const typed: Client = createClient(socket, { timeout });
    const client = Object.assign(typed, {
      live: async (value: string, ...args: unknown[]) =>
        follow(liveStore(typed, value, ...args), value, timeout),
      waitFor: async (event: string, options: { timeout?: number } = {}) => {
        verify('waitFor()', aString, event, 'event');
        verify('waitFor()', waitOptions, options, 'options');
        const limit = options.timeout ?? timeout;
        const missing = `No "${event}" event came to ${name} in ${limit} ms.`;
        return inboxOf(event).take(limit, () => missing + describeUnread(inboxes));
      },
      expectNo: async (event: string) => {
        verify('expectNo()', aString, event, 'event');
        // First what any client has sent reaches the server, then what that caused reaches this one.
        await Promise.all(this.#members.map((member) => roundTrip(member.socket, timeout)));
        await roundTrip(socket, timeout);
        const [args] = inboxOf(event).unread;
        if (args) throw new Error(`Expected no "${event}" event in ${name}, got ${inspect(args)}`);
      },
      sibling: async (other: string, options: { auth?: object } = {}) => {
        verify('sibling()', aString, other, 'name');
        verify('sibling()', siblingOptions, options, 'options');
        return this.#join(manager, own, other, options.auth ?? auth);
      },
    });
    socket.auth = auth;
    await connected(socket.connect(), name, timeout);
    return client as TestClient;
  }
}
