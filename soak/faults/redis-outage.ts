import { setTimeout as sleep } from 'node:timers/promises';
import { Removal } from '../access/removal';
import { Chat } from '../live/chat';
import type { Chatter } from '../live/chatter';
import { Load } from '../load';
import type { AdapterName } from '../node';
import type { Trial } from '../trial';
import { until } from '../until';
import { KINDS, User } from '../user';

/** Past node-redis's 5 s limit for a queued command, so that those fail too. */
const LONG_OUTAGE = 6000;

/** Ends a client's connection with a call on its way, and resolves with that call's outcome. */
async function postAndDrop(chat: Chat, chatter: Chatter): Promise<string> {
  const outcome = chat.post(chatter, 200);
  await sleep(20);
  chatter.socket.io.engine.close();
  return outcome;
}

/** Redis is killed, and restarted empty, while every call broadcasts and namespaces come and go. */
export async function redisOutage(trial: Trial, adapter: AdapterName): Promise<void> {
  const redis = await trial.startRedis();
  const server = adapter === 'streams' ? { connectionStateRecovery: {} } : {};
  const { database } = trial;
  const settings = { adapter, redisUrl: redis.url, server, database, receipts: 'redis' as const };
  const [here, there] = await Promise.all([trial.startNode(settings), trial.startNode(settings)]);
  let calls = 0;
  const load = new Load(trial, [here.url, there.url], () => ({ delay: 50, room: calls++ % 50 }));
  const chat = new Chat(trial, [here.url, there.url]);
  const join = (url: string): User => trial.own(new User(trial.ledger, url, KINDS[0]!));
  const speaker = join(`${here.url}/work`);
  await load.served('before the outage');

  const outages = trial.short ? [300] : [300, LONG_OUTAGE, 1000];
  for (const [index, length] of outages.entries()) {
    const room = 100 + index;
    const leaver = join(`${there.url}/rooms/left-${room}`);
    await leaver.call();
    const guest = await chat.addGuest(there.url);
    const removal = await Removal.prepare(trial, there, index);
    const [first, second] = chat.chatters;
    trial.require(
      (await postAndDrop(chat, first!)) === 'answered',
      'a retried call outlives its connection',
    );
    await redis.kill();
    guest.stop();
    // The trial may fail before it awaits this.
    const removed = removal.run(here).catch((error: Error) => trial.require(false, error.message));
    const dropped = postAndDrop(chat, second!);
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
    await Promise.all([
      load.served('after the outage'),
      chat.listsAre('after the outage'),
      dropped,
      removed,
    ]);
  }
  await Promise.all([load.finish(), chat.finish()]);
  trial.require(!load.failed, 'no ordinary call fails for want of Redis');
  trial.counts.outages = outages.length;
}
