import { createServer } from 'node:https';
import { Server } from 'socket.io';
import { io as connect } from 'socket.io-client';
import * as msgpack from 'socket.io-msgpack-parser';
import { driver } from 'socket.io-driver';
import { afterTest, collect, next, roundTrip } from '../../support/loopback';
import { serve, startDriver } from '../../support/serve';
import { countWrites, inOneTurn, upTo } from './support';

const methods = { echo: (x) => x };
const values = Array.from({ length: 200 }, (_, n) =>
  n % 5 ? `${n}`.repeat(n * 10) : Buffer.alloc(n + 1, n),
);

/** Calls in flight, and then broadcasts and emits from many callbacks of one turn. */
async function burst(socket, namespace) {
  const answers = await Promise.all(values.map((value) => socket.emitWithAck('echo', value)));
  const [seen, own] = [collect(socket, 'value'), namespace.sockets.get(socket.id)];
  await inOneTurn(values.map((value, n) => () => (n % 3 ? namespace : own).emit('value', value)));
  await roundTrip(socket);
  return [answers, seen].map((list) => list.map(toBuffer));
}

// The msgpack parser gives an ArrayBuffer.
const toBuffer = (value) => (typeof value === 'string' ? value : Buffer.from(value));

test('the answers that queue behind one write leave in one more, and nothing stays corked', async () => {
  const { socket, io } = await serve({
    methods: {
      many() {
        for (let n = 0; n < 32; n++) this.emit('n', n);
        return 1;
      },
    },
  });
  await roundTrip(socket);
  const own: any = io.of('/a').sockets.get(socket.id);
  const writes = countWrites(own);
  await socket.emitWithAck('many');
  expect(writes()).toBe(2);
  expect(own.conn.transport.socket._socket.writableCorked).toBe(0);
});

test.each([
  ['WebSocket', {}, {}],
  ['the msgpack parser', { parser: msgpack }, { parser: msgpack }],
  ['Base64 for binary data', {}, { forceBase64: true }],
  ['compression of large packets', { perMessageDeflate: { threshold: 1024 } }, {}],
  [
    'compression that the client declines',
    { perMessageDeflate: true },
    { perMessageDeflate: false },
  ],
  ['long-polling', {}, { transports: ['polling'] }],
  ['compression', { perMessageDeflate: { threshold: 0 } }, { perMessageDeflate: { threshold: 0 } }],
])('bursts arrive whole with %s', async (_name, serverOptions, clientOptions) => {
  const { setup, client, io } = await startDriver({}, serverOptions);
  setup('/a', { methods });
  expect(await burst(await client(clientOptions).connect('/a'), io.of('/a'))).toEqual([
    values,
    values,
  ]);
});

test('bursts arrive whole before, during and after an upgrade', async () => {
  const { setup, client, io } = await startDriver();
  setup('/a', { methods });
  const socket = client({ transports: ['polling', 'websocket'] }).open('/a');
  const { engine } = socket.io;
  const seen = collect(socket, 'value');
  const moments = [next(socket, 'connect'), next(engine, 'upgrading'), next(engine, 'upgrade')];
  const calls = () => Promise.all(values.map((value) => socket.emitWithAck('echo', value)));
  const emits = () => inOneTurn(values.map((value) => () => io.of('/a').emit('value', value)));
  const emitted = moments.map((moment) => Promise.all([moment, moments[0]]).then(emits));
  const answers = await Promise.all(moments.map((moment) => moment.then(calls)));
  expect(answers).toEqual([values, values, values]);
  await Promise.all(emitted);
  await roundTrip(socket);
  expect(seen).toEqual([...values, ...values, ...values]);

  const writes = countWrites(io.of('/a').sockets.get(socket.id));
  await inOneTurn(upTo(20).map((n) => () => io.of('/a').emit('n', n)));
  await roundTrip(socket);
  expect(writes()).toBeLessThan(10);
});

test('bursts arrive whole over TLS', async () => {
  // A pre-shared key needs no certificate.
  const psk = Buffer.alloc(32, 1);
  const tls = { ciphers: 'PSK-AES128-GCM-SHA256', maxVersion: 'TLSv1.2' } as const;
  const https = createServer({ ...tls, pskCallback: () => psk });
  const io = new Server(https);
  afterTest(() => new Promise((resolve) => io.close(resolve)));
  driver(io)('/', { methods });
  await new Promise<void>((resolve) => https.listen(0, '127.0.0.1', resolve));
  const agent = new (require('node:https').Agent)({
    ...tls,
    pskCallback: () => ({ psk, identity: 'test' }),
    checkServerIdentity: () => undefined,
  });
  const socket = connect(`https://127.0.0.1:${(https.address() as any).port}`, {
    transports: ['websocket'],
    agent,
  });
  afterTest(() => socket.disconnect());
  expect(await burst(socket, io.of('/'))).toEqual([values, values]);
});
