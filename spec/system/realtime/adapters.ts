import * as clusterAdapter from '@socket.io/cluster-adapter';
import * as postgresAdapter from '@socket.io/postgres-adapter';
import { createAdapter } from '@socket.io/redis-adapter';
import { Pool } from 'pg';
import { createClient } from 'redis';
import { createStreamsAdapter } from 'socket.io-driver/redis';

/** Gives a server its adapter, and returns the function that cuts its connections off at once. */
export async function attachAdapter(io, adapter: string, url: string) {
  const closers: (() => unknown)[] = [];
  async function connectRedis(): Promise<any> {
    const client = createClient({ url })
      .setMaxListeners(0)
      .on('error', () => {});
    closers.push(() => client.destroy());
    return client.connect();
  }
  if (adapter === 'cluster') io.adapter(clusterAdapter.createAdapter());
  if (adapter === 'redis') io.adapter(createAdapter(await connectRedis(), await connectRedis()));
  if (adapter === 'streams') io.adapter(createStreamsAdapter(await connectRedis(), () => {}));
  if (adapter === 'postgres') {
    const pool = new Pool({ connectionString: url }).on('error', () => {});
    io.adapter(postgresAdapter.createAdapter(pool));
  }
  return () => closers.forEach((close) => close());
}
