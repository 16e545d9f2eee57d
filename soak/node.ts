import { once } from 'node:events';
import { createServer } from 'node:http';
import { createAdapter, createShardedAdapter } from '@socket.io/redis-adapter';
import { Server, type ServerOptions } from 'socket.io';
import { driver, type SetupController } from 'socket.io-driver';
import { createStreamsAdapter, redisReceipts } from 'socket.io-driver/redis';
import { connectRedis, type RedisLibrary } from '../spec/support/redis-clients';

export type AdapterName = 'redis' | 'sharded' | 'streams';

export interface NodeSettings {
  port?: number;
  adapter?: AdapterName;
  redisUrl?: string;
  library?: RedisLibrary;
  receipts?: 'memory' | 'redis';
  server?: Partial<ServerOptions>;
  /** The file that the numbers of the calls that run go to. */
  ledger?: string;
  /** The file of the chat's messages, which all nodes share. Without it, there is no chat or board. */
  database?: string;
}

/** What the parent process may ask of a node. */
export type Questions = Record<string, (...args: never[]) => unknown>;

type Application = (setup: SetupController, io: Server, settings: NodeSettings) => Questions;

/** The body of a server process, as docs/scaling.md sets one up. `NodeProcess` is its other half. */
export async function runNode(application: Application): Promise<void> {
  const settings = JSON.parse(process.argv[2]!) as NodeSettings;
  const reported: Record<string, number> = {};
  const count = (event: string): void => void (reported[event] = (reported[event] ?? 0) + 1);

  const http = createServer();
  const io = new Server(http, { cleanupEmptyChildNamespaces: true, ...settings.server });
  const connect = (): ReturnType<typeof connectRedis> =>
    connectRedis(settings.redisUrl!, settings.library);
  if (settings.adapter === 'streams') {
    io.adapter(createStreamsAdapter(await connect(), () => count('adapter')));
  } else if (settings.adapter) {
    const create = settings.adapter === 'sharded' ? createShardedAdapter : createAdapter;
    io.adapter(create(await connect(), await connect()));
  }
  const setupController = driver(io, {
    receipts: settings.receipts === 'redis' ? redisReceipts(await connect()) : !!settings.receipts,
    onError: (_error, { event }) => count(event),
  });
  const questions: Questions = {
    reported: () => reported,
    ...application(setupController, io, settings),
  };

  process.on('message', async ([id, name, args]: [number, string, never[]]) => {
    process.send!([id, await questions[name]!(...args)]);
  });
  process.on('disconnect', () => process.exit(1));
  process.on('SIGTERM', async () => {
    await setupController.close({ timeout: 5000 });
    process.exit(0);
  });
  await once(http.listen(settings.port ?? 0, '127.0.0.1'), 'listening');
  process.send!([0, http.address()]);
}
