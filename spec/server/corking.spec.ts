import { createServer } from 'node:https';
import { Server } from 'socket.io';
import { io as connect } from 'socket.io-client';
import { driver } from 'socket.io-driver';
import { afterTest, next, roundTrip } from '../support/loopback';
import { serve, startDriver } from '../support/serve';

const methods = { echo: (x) => x };
const values = Array.from({ length: 200 }, (_, n) =>
  n % 5 ? `${n}`.repeat(n * 10) : Buffer.alloc(n + 1, n),
);
const burst = (socket) => Promise.all(values.map((value) => socket.emitWithAck('echo', value)));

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
  const tcp = (io.of('/a').sockets.get(socket.id)!.conn.transport as any).socket._socket;
  const writes = [jest.spyOn(tcp, '_write'), jest.spyOn(tcp, '_writev')];
  await socket.emitWithAck('many');
  expect(writes.flatMap((spy) => spy.mock.calls as unknown[])).toHaveLength(2);
  expect(tcp.writableCorked).toBe(0);
});

test.each([
  ['long-polling', {}, { transports: ['polling'] }],
  ['compression', { perMessageDeflate: { threshold: 0 } }, { perMessageDeflate: { threshold: 0 } }],
])('bursts arrive whole with %s', async (_name, serverOptions, clientOptions) => {
  const { setup, client } = await startDriver({}, serverOptions);
  setup('/a', { methods });
  expect(await burst(await client(clientOptions).connect('/a'))).toEqual(values);
});

test('bursts arrive whole before, during and after an upgrade', async () => {
  const { setup, client } = await startDriver();
  setup('/a', { methods });
  const socket = client({ transports: ['polling', 'websocket'] }).open('/a');
  const { engine } = socket.io;
  const moments = [Promise.resolve(), next(engine, 'upgrading'), next(engine, 'upgrade')];
  expect(await Promise.all(moments.map((moment) => moment.then(() => burst(socket))))).toEqual([
    values,
    values,
    values,
  ]);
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
  expect(await burst(socket)).toEqual(values);
});
