import { ControllerError, currentCall } from 'socket.io-driver';
import { createClient } from 'socket.io-driver/client';
import { MemoryStore } from '../../../lib/server/receipt-store/memory-store';
import { RECONNECTING } from '../receipts/support';
import { deferred } from '../../support/loopback';
import { startDriver } from '../../support/serve';
import { drain, joinAt, startProxy, TRANSPORTS } from '../call/stream/support';

/** A controller that says where it ran. On the old node, `slow…` wait for `gate`. */
function controller(node: string, ran: string[], gate?: Promise<unknown>, entered = () => {}) {
  const wait = () => (entered(), gate);
  const run = (name) => (ran.push(`${name} on ${node}`), node);
  async function* lines() {
    if (!currentCall().cursor) yield node;
  }
  return {
    methods: {
      run,
      lines: { cursor: String, handler: lines },
      once: lines,
      slowMethod: async () => (await wait(), run('slowMethod')),
      slowMiddleware: { use: async (_call, next) => (await wait(), next()), handler: run },
      slowLines: { cursor: String, use: async (_call, go) => (await wait(), go()), handler: lines },
    },
  };
}

describe.each(TRANSPORTS)('over %s', (transport) => {
  /** Two nodes with one store, and a client of the old one whose next connection is to the new. */
  async function start(waiters: number) {
    const options = { receipts: new MemoryStore() };
    const [old, fresh] = [await startDriver(options), await startDriver(options)];
    const [ran, gate, waiting] = [[] as string[], deferred(), deferred()];
    const entered = () => --waiters || waiting.resolve();
    const handle = old.setup('/a', controller('old', ran, gate.promise, entered));
    fresh.setup('/a', controller('new', ran));
    const proxy = await startProxy(old.url);
    const { socket } = await joinAt(proxy.url, transport, RECONNECTING);
    socket.once('disconnect', () => (proxy.target = fresh.url));
    const client: any = createClient(socket, { retry: true });
    return { old, fresh, handle, client, ran, gate, waiting: waiting.promise };
  }

  test('what is asked of a node while it shuts down is done by the next', async () => {
    const { old, client, ran, gate, waiting } = await start(1);
    const running = client.methods.slowMethod();
    await waiting;
    const closing = old.setup.close({ timeout: 60_000 });
    const later = Promise.all([client.methods.run('later'), drain(client.streams.lines())]);
    const refusal = { code: 'DISCONNECTED', message: 'The server is shutting down' };
    await expect(client.with({ retry: false }).methods.run('plain')).rejects.toMatchObject(refusal);
    expect(await drain(client.streams.once())).toMatchObject({ error: refusal });
    gate.resolve();
    await closing;
    expect([await running, await later]).toEqual(['old', ['new', { items: ['new'] }]]);
    expect(ran).toEqual(['slowMethod on old', 'later on new']);
  });

  test.each<[string, (it) => Promise<void>]>([
    ['close()', ({ old }) => old.setup.close({ timeout: 0 })],
    ['remove()', ({ handle }) => handle.remove()],
  ])('what has not started when %s ends the socket is done by the next', async (_name, end) => {
    const world = await start(3);
    const { client, ran, gate, waiting } = world;
    const outcomes = Promise.all([
      client.methods.slowMethod().catch(({ code }) => code),
      client.methods.slowMiddleware('waiting'),
      drain(client.streams.slowLines()),
    ]);
    await waiting;
    await end(world);
    expect(await outcomes).toEqual(['DISCONNECTED', 'new', { items: ['new'] }]);
    gate.resolve();
    await client.methods.run('last');
    expect(ran).toEqual(['waiting on new', 'slowMethod on old', 'last on new']);
  });

  test("a resumable stream's own DISCONNECTED is a failure like any other", async () => {
    const { setup, url } = await startDriver();
    async function* handler() {
      yield 1;
      throw new ControllerError('DISCONNECTED', 'The source has gone');
    }
    setup('/a', { methods: { relay: { cursor: Number, handler } } });
    const { client } = await joinAt(url, transport);
    expect(await drain(client.with({ timeout: Infinity }).streams.relay())).toMatchObject({
      items: [1],
      error: { message: 'The source has gone' },
    });
  });
});
