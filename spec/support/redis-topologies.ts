import { Redis } from 'ioredis';
import { until } from '../../soak/until';
import { freePort, type RedisServer, startRedis } from './redis';

// Several redis-servers that work together. Call `stop` when done.

/** Sends one command as the server's administrator, on a connection of its own. */
export async function command({ url }: RedisServer, name: string, ...args: (string | number)[]) {
  const client = new Redis(url, { enableReadyCheck: false, disableClientInfo: true });
  try {
    return (await client.call(name, ...args)) as any;
  } finally {
    client.disconnect();
  }
}

const REPLICATING = { 'repl-diskless-sync': 'no' };

/** Makes `replica` follow `primary`, and waits until it has that one's data. */
export async function follow(replica: RedisServer, primary: RedisServer) {
  await command(replica, 'REPLICAOF', '127.0.0.1', primary.port);
  await caughtUp(replica, primary);
}

export async function caughtUp(replica: RedisServer, primary: RedisServer) {
  const mark = String(Math.random());
  await command(primary, 'SET', 'mark', mark);
  const readMark = () => command(replica, 'GET', 'mark').catch(() => 'still loading');
  await until('the replica has caught up', async () => (await readMark()) === mark);
}

export const promote = (replica: RedisServer) => command(replica, 'REPLICAOF', 'NO', 'ONE');

/** Two servers that `follow` can join. */
export async function startPair() {
  const start = () => startRedis({ config: REPLICATING });
  const [a, b] = await Promise.all([start(), start()]);
  return { a, b, stop: () => Promise.all([a.stop(), b.stop()]) };
}

/** A Redis Cluster of three primaries. */
export async function startCluster() {
  const busPorts = [await freePort(), await freePort(), await freePort()];
  const servers: RedisServer[] = [];
  for (const [index, port] of busPorts.entries()) {
    const server = await startRedis({ config: { 'cluster-enabled': 'yes', 'cluster-port': port } });
    servers.push(server);
    const last = Math.min(5462 * (index + 1), 16_384) - 1;
    await command(server, 'CLUSTER', 'ADDSLOTSRANGE', 5462 * index, last);
    await command(server, 'CLUSTER', 'MEET', '127.0.0.1', servers[0]!.port, busPorts[0]!);
  }
  const onAll = (run: (server: RedisServer) => Promise<any>) => Promise.all(servers.map(run));
  const isUp = () =>
    until('the cluster is up', async () => {
      const states = await onAll((it) => command(it, 'CLUSTER', 'INFO'));
      return states.every((it) => it.includes('cluster_state:ok'));
    });
  await isUp();
  return {
    servers,
    onAll,
    kill: () => onAll((it) => it.kill()),
    restart: () => onAll((it) => it.restart()).then(isUp),
    stop: () => onAll((it) => it.stop()),
  };
}
