import { setTimeout as sleep } from 'node:timers/promises';
import { Load } from '../load';
import type { AdapterName } from '../node';
import type { Trial } from '../trial';
import { until } from '../until';
import { KINDS, User } from '../user';

/** Past node-redis's 5 s limit for a queued command, so that those fail too. */
const LONG_OUTAGE = 6000;

/** Redis is killed, and restarted empty, while every call broadcasts and namespaces come and go. */
export async function redisOutage(trial: Trial, adapter: AdapterName): Promise<void> {
  const redis = await trial.startRedis();
  const server = adapter === 'streams' ? { connectionStateRecovery: {} } : {};
  const settings = { adapter, redisUrl: redis.url, server };
  const [here, there] = await Promise.all([trial.startNode(settings), trial.startNode(settings)]);
  let calls = 0;
  const load = new Load(trial, [here.url, there.url], () => ({ delay: 50, room: calls++ % 50 }));
  const join = (url: string): User => trial.own(new User(trial.ledger, url, KINDS[0]!));
  const speaker = join(`${here.url}/work`);
  await load.served('before the outage');

  const outages = trial.short ? [300] : [300, LONG_OUTAGE, 1000];
  for (const [index, length] of outages.entries()) {
    const room = 100 + index;
    const leaver = join(`${there.url}/rooms/left-${room}`);
    await leaver.call();
    await redis.kill();
    leaver.socket.io.reconnection(false);
    leaver.socket.io.engine.close();
    const listener = join(`${there.url}/rooms/${room}`);
    await Promise.all([load.served('while Redis is away'), listener.call(), sleep(length)]);
    await redis.restart();

    let isHeard = false;
    listener.socket.once('done', () => (isHeard = true));
    await until('a namespace that opened in the outage hears the other node', async () => {
      await speaker.call({ room });
      return isHeard;
    });
    await load.served('after the outage');
  }
  await load.finish();
  trial.require(!load.failed, 'no call fails for want of Redis');
  trial.counts.outages = outages.length;
}
