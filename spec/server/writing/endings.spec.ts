import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { io as connect } from 'socket.io-client';
import { afterTest, collect, next } from '../../support/loopback';
import { inOneTurn, startRoom, upTo } from './support';

test.each<[string, (server, socket) => unknown]>([
  ['socket.disconnect()', (_, socket) => socket.disconnect()],
  ['socket.disconnect(true)', (_, socket) => socket.disconnect(true)],
  ['conn.close()', (_, socket) => socket.conn.close()],
  ['conn.close(true)', (_, socket) => socket.conn.close(true)],
  ['disconnectSockets(true)', ({ room }) => room.disconnectSockets(true)],
  ['io.close()', ({ io }) => io.close()],
  ['setupController.close()', ({ setup }) => setup.close()],
])('what was emitted before %s arrives', async (_name, end) => {
  const server = await startRoom();
  const { socket, remote, seen } = await server.join();
  const left = next(remote, 'disconnect');
  const emit = (n) => () => server.room.emit('n', n);
  await inOneTurn([...upTo(4).map(emit), () => (emit(4)(), end(server, socket))]);
  await left;
  expect(seen).toEqual(upTo(5));
});

test.each([
  ['process.exit()', [], 0],
  ['process.exit()', ['exit'], 0],
  ['an uncaught exception', [], 1],
])(
  'what was emitted before %s arrives, with %j from an exit listener',
  async (ending, last, code) => {
    const program = join(__dirname, 'fixtures/ending-server.ts');
    const child = spawn(process.execPath, ['--import', 'tsx', program, ending, ...last]);
    afterTest(() => child.kill());
    const exited = next(child, 'exit');
    const port = Number(await next(child.stdout, 'data'));
    const remote = connect(`http://127.0.0.1:${port}`, {
      transports: ['websocket'],
      reconnection: false,
    });
    afterTest(() => remote.disconnect());
    const seen = collect(remote, 'n');
    await next(remote.emit('end'), 'disconnect');
    expect(seen).toEqual([...upTo(5), ...last]);
    expect(await exited).toBe(code);
  },
  60_000,
);
