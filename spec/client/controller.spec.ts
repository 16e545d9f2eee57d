import { ControllerError, createClient } from 'socket.io-driver/client';
import { deferred, roundTrip } from '../support/loopback';
import { FAILING, INTERNAL, serve } from '../support/serve';

async function start(controller) {
  const { socket, io } = await serve({ methods: { double: (n) => n * 2 } });
  const onError = jest.fn();
  const client = createClient(socket, { controller, onError });
  return { client, socket, onError, server: io.of('/a').sockets.get(socket.id)! as any };
}

test("methods answer the server's events, with the client as this", async () => {
  const [seen, left] = [[] as unknown[], deferred()];
  const { server, socket } = await start({
    methods: {
      returned(n) {
        return this.methods.double(n);
      },
      acked: (n, ack) => ack(n),
      _private: () => seen.push('private'),
      '*': (...args) => void seen.push(args),
      disconnect: left.resolve,
    },
  });
  expect(await server.emitWithAck('returned', 2)).toBe(4);
  expect(await server.emitWithAck('acked', 3)).toBe(3);
  for (const name of ['other', '_private', 'constructor']) server.emit(name, 1);
  await roundTrip(socket);
  server.disconnect();
  expect(await left.promise).toBe('io server disconnect');
  expect(seen).toEqual([
    ['other', 1],
    ['_private', 1],
    ['constructor', 1],
  ]);
});

test.each(FAILING)(
  'a method that %s is reported, and the server is told as a client would be',
  async (_name, failing) => {
    const { server, onError } = await start({
      methods: {
        bad: failing(new Error('secret')),
        meant: failing(new ControllerError('NO', 'No', [1])),
      },
    });
    expect(await server.emitWithAck('bad')).toEqual(INTERNAL);
    expect(await server.emitWithAck('meant')).toEqual({
      error: { code: 'NO', message: 'No', details: [1] },
    });
    expect(onError).toHaveBeenCalledTimes(2);
  },
);

test("a context's method runs second and answers, and events wait for a switch", async () => {
  const log: string[] = [];
  const gate = deferred();
  const { server, client, socket } = await start({
    methods: {
      async ask(ack) {
        log.push(await 'controller');
        ack('controller');
      },
    },
    contexts: {
      one: { suspend: () => log.push('suspend') },
      two: {
        resume: () => gate.promise.then(() => log.push('resume')),
        methods: { ask: () => (log.push('context'), 'context') },
      },
    },
  });
  const switches = [client.switchContext('one'), client.switchContext('two')];
  const answer = server.emitWithAck('ask');
  await roundTrip(socket);
  gate.resolve();
  await Promise.all(switches);
  expect([await answer, client.contextName]).toEqual(['context', 'two']);
  expect(log).toEqual(['suspend', 'resume', 'controller', 'context']);
});

test.each(FAILING)('a resume that %s puts the client back', async (_name, failing) => {
  const resume = jest.fn();
  const { client } = await start({
    contexts: { good: { resume }, bad: { resume: failing('no') } },
  });
  await client.switchContext('good');
  await expect(client.switchContext('bad')).rejects.toBe('no');
  await expect(client.switchContext('toString')).rejects.toThrow('Known: good, bad');
  expect([client.contextName, resume.mock.calls.length]).toEqual(['good', 2]);
});
