import { spawn } from 'node:child_process';
import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { io } from 'socket.io-client';
import { createClient } from 'socket.io-driver/client';
import { until } from '../../../soak/until';
import { install } from '../../compat/workspace';
import { scratchFolder } from '../../package/project';
import { afterTest, collect, next, roundTrip } from '../../support/loopback';

const folder = scratchFolder();
let bun: string;
let bunEngine: string;

beforeAll(async () => {
  const modules = await install(folder, 'bun@1', '@socket.io/bun-engine@0.1');
  // The `bun` package moves its platform's program into place in an install script, which is not run here.
  const builds = readdirSync(join(modules, '@oven')).sort((a, b) => a.length - b.length);
  bun = join(modules, '@oven', builds[0], 'bin/bun');
  bunEngine = join(modules, '@socket.io/bun-engine');
}, 280_000);

afterAll(() => rmSync(folder, { recursive: true }));

describe.each(["Bun's engine", 'Engine.IO on Bun'])('%s', (engine) => {
  async function start() {
    const args = [
      join(__dirname, 'server.mjs'),
      engine === "Bun's engine" ? bunEngine : 'node:http',
    ];
    const env = { ...process.env, DO_NOT_TRACK: '1' };
    const child = spawn(bun, ['--no-install', ...args], {
      env,
      stdio: ['ignore', 'pipe', 'inherit'],
    });
    const log: any[] = [];
    const told = (key) => log.filter((line) => key in line).map((line) => line[key]);
    afterTest(() => {
      child.kill();
      expect(told('uncaught')).toEqual([]);
    });
    createInterface(child.stdout).on('line', (line) => log.push(JSON.parse(line)));
    const hear = (key) => until(`the server tells "${key}"`, () => told(key).length > 0);
    await hear('port');
    async function connect(transport = 'websocket'): Promise<any> {
      const options = { transports: [transport], reconnection: false, forceNew: true };
      const socket = io(`http://127.0.0.1:${told('port')[0]}`, options);
      afterTest(() => {
        // The server is about to be killed. A goodbye by long-polling would outlive the test.
        const engine: any = socket.io.engine;
        engine.transport.doWrite = () => {};
        socket.disconnect();
        // One that has stopped polling would wait for its ping timeout.
        engine._onClose('forced close');
      });
      await next(socket, 'connect');
      return socket;
    }
    return { connect, told, hear };
  }

  function stopReading(socket) {
    const { ws } = socket.io.engine.transport;
    ws.pause();
    afterTest(() => ws.terminate());
    return ws;
  }

  test.each(['websocket', 'polling'])('broadcasts arrive in order on %s', async (transport) => {
    const socket = await (await start()).connect(transport);
    const seen = collect(socket, 'n');
    await socket.emitWithAck('count', 50);
    await until('all have arrived', () => seen.length === 50);
    expect(seen).toEqual([...Array(50).keys()]);
  });

  test.each(['websocket', 'polling'])(
    'a client past unreadBytes is dropped on %s',
    async (transport) => {
      const { connect, told, hear } = await start();
      const [socket, other] = [await connect(transport), await connect()];
      if (transport === 'websocket') stopReading(socket);
      // No further request asks for the server's packets.
      else socket.io.engine.transport.doPoll = () => {};
      for (let n = 0; n < 200; n++) socket.emit('big', () => {});
      await hear('left');
      expect(told('reported')).toEqual(['unreadBytes']);
      expect(await other.emitWithAck('big')).toHaveLength(200_000);
    },
  );

  test('a stream pauses for a client that does not read, and then goes on', async () => {
    const { connect, told } = await start();
    const [socket, other] = [await connect(), await connect()];
    const items = (createClient(socket) as any).streams.items(200)[Symbol.asyncIterator]();
    await items.next();
    const ws = stopReading(socket);
    for (let n = 0; n < 300; n++) await roundTrip(other);
    expect(await other.emitWithAck('produced')).toBeLessThan(200);
    ws.resume();
    let count = 1;
    while (!(await items.next()).done) count++;
    expect([count, told('reported')]).toEqual([200, []]);
  });

  test('close() ends clients that read and clients that do not', async () => {
    const { connect, told, hear } = await start();
    const sockets = [await connect(), await connect('polling')];
    const [deaf, idle] = [await connect(), await connect('polling')];
    stopReading(deaf);
    idle.io.engine.transport.doPoll = () => {};
    await roundTrip(idle);
    idle.emit('big', () => {});
    const left = sockets.map((socket) => next(socket, 'disconnect'));
    expect(await sockets[0].emitWithAck('close')).toBe(true);
    await Promise.all([...left, hear('closed')]);
    expect([told('left').length, told('reported')]).toEqual([4, []]);
  });
});
