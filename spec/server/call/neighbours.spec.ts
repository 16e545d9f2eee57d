import { AsyncLocalStorage } from 'node:async_hooks';
import { createClient } from 'socket.io-driver/client';
import { z } from 'zod';
import { deferred, roundTrip } from '../../support/loopback';
import { failure, startDriver } from '../../support/serve';

describe('an AsyncLocalStorage store from socket.use', () => {
  const storage = new AsyncLocalStorage();
  const read = () => storage.getStore();

  async function serveWithStore(definition) {
    const { io, setup, connect } = await startDriver();
    const arrived = deferred();
    setup('/a', definition, { methods: { read } });
    io.of('/a').use((socket, next) => {
      socket.use(([, id], next) => {
        storage.run(id, next);
        if (id === 'last') arrived.resolve();
      });
      next();
    });
    const socket = await connect('/a');
    return { socket, client: createClient(socket) as any, arrived: arrived.promise };
  }

  it.each([
    ['`connected`', (gate) => ({ connected: () => storage.run('hook', () => gate) })],
    [
      'a context switch',
      (gate) => ({
        contexts: { game: { resume: () => gate } },
        methods: {
          first() {
            void (this as any).switchContext('game');
          },
        },
      }),
    ],
    [
      'its turn',
      (gate) => ({ methods: { first: { input: z.any().refine(() => gate), handler() {} } } }),
    ],
  ])('is kept by a call that waits for %s', async (_, definitionWith) => {
    const gate = deferred();
    const { socket, client, arrived } = await serveWithStore(definitionWith(gate.promise));
    socket.emit('first', 'other');
    const answers = [socket.emitWithAck('read', 'plain'), client.methods.read('last')];
    await arrived;
    gate.resolve(true);
    expect(await Promise.all(answers)).toEqual(['plain', 'last']);
  });

  it('is kept by a stream, through its pauses and into its `finally`', async () => {
    const finished = deferred();
    const { client } = await serveWithStore({
      methods: {
        async *all() {
          try {
            for (;;) yield read();
          } finally {
            finished.resolve(read());
          }
        },
      },
    });
    const stream = client.with({ window: 1 }).streams.all('mine');
    for (let n = 0; n < 3; n++) expect((await stream.next()).value).toBe('mine');
    await stream.return();
    expect(await finished.promise).toBe('mine');
  });
});

describe('a replaced `onevent`', () => {
  const wildcard = require('socketio-wildcard')();

  async function serveWith(apply) {
    const server = await startDriver();
    const heard: unknown[] = [];
    const add = jest.fn((a, b) => a + b);
    server.setup('/a', {
      connected(socket) {
        socket.use(([event], next) => next(event === 'secret' ? new Error('No') : undefined));
        socket.on('own', (ack) => ack(heard.push('own')));
        socket.on('add', () => heard.push('add'));
      },
      methods: { add, secret: () => 'secret' },
    });
    apply(server.io.of('/a'), heard);
    return { ...server, heard, add, socket: await server.connect('/a') };
  }

  it.each([
    ['as middleware', (namespace) => namespace.use(wildcard)],
    ['on connection', (namespace) => namespace.on('connection', (socket) => wildcard(socket))],
  ])('socketio-wildcard, %s, works beside methods', async (_, apply) => {
    const { socket, heard, add, errors } = await serveWith((namespace, heard) => {
      apply(namespace);
      namespace.on('connection', (it) => it.on('*', ({ data }) => heard.push(`* ${data[0]}`)));
    });
    expect(await socket.emitWithAck('add', 1, 2)).toBe(3);
    await socket.emitWithAck('own');
    expect(await (createClient(socket) as any).methods.add(3, 4)).toBe(7);
    expect(await socket.emitWithAck('secret')).toEqual(failure('INTERNAL'));
    expect(heard).toEqual(['* add', 'add', '* own', 'own', '* $rpc', 'add', '* secret']);
    expect([add.mock.calls.length, errors]).toEqual([2, []]);
  });

  it('that calls the original, or drops a packet, decides what runs', async () => {
    const { socket, add } = await serveWith((namespace) =>
      namespace.use((it, next) => {
        const original = it.onevent;
        it.onevent = (packet) => packet.data[1] !== 'drop' && original.call(it, packet);
        next();
      }),
    );
    socket.emit('add', 'drop');
    expect(await socket.emitWithAck('add', 1, 2)).toBe(3);
    await roundTrip(socket);
    expect(add).toHaveBeenCalledTimes(1);
  });
});
