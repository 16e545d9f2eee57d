import { Chat } from '../live/chat';
import { Load } from '../load';
import { startNginx } from '../nginx';
import type { NodeSettings } from '../node';
import type { NodeProcess } from '../node-process';
import type { Trial } from '../trial';

interface Fleet {
  load: Load;
  /** The balancer's, once for every four clients. */
  urls: string[];
  /** The node that has more clients, and how many. */
  victim: NodeProcess;
  clients: number;
}

/** Two nodes on one Redis behind nginx, with calls in flight. */
async function startFleet(trial: Trial, extra: NodeSettings = {}): Promise<Fleet> {
  const settings = {
    adapter: 'redis' as const,
    redisUrl: (await trial.startRedis()).url,
    ...extra,
  };
  const nodes = await Promise.all([trial.startNode(settings), trial.startNode(settings)]);
  const { url } = trial.own(await startNginx(nodes.map((node) => node.port)));
  const urls = Array<string>(trial.short ? 4 : 10).fill(url);
  const load = new Load(trial, urls, () => ({ delay: 50 + Math.floor(Math.random() * 200) }));
  await load.served('before the fault', trial.short ? 8 : 100);
  const hooks = await Promise.all(nodes.map((node) => node.ask<{ connected: number }>('hooks')));
  const index = hooks[0]!.connected > hooks[1]!.connected ? 0 : 1;
  trial.counts['clients moved'] = hooks[index]!.connected;
  return { load, urls, victim: nodes[index], clients: hooks[index]!.connected };
}

/** One node gets SIGKILL. */
export async function nodeKilled(trial: Trial): Promise<void> {
  const { load, urls, victim } = await startFleet(trial, {
    receipts: 'redis',
    database: trial.database,
  });
  const chat = new Chat(trial, urls);
  await chat.addGuest(victim.url);
  const killed = trial.endNode(victim, 'SIGKILL');
  // No client knows yet, so those of the dead node send these to it.
  const outcomes = await Promise.all(chat.chatters.map((chatter) => chat.post(chatter)));
  trial.require(
    outcomes.every((it) => it === 'answered'),
    'a retried call that never started runs',
  );
  await killed;
  await load.served('by the other node', trial.short ? 8 : 100);
  await Promise.all([load.finish(), chat.finish()]);
  trial.require(load.failed, 'the kill met calls in flight');
}

/** One node gets SIGTERM, awaits `setupController.close` and exits at once. */
export async function nodeShutDown(trial: Trial): Promise<void> {
  const { load, victim, clients } = await startFleet(trial);
  const start = Date.now();
  trial.require((await trial.endNode(victim, 'SIGTERM')) === 0, 'the node exits with 0');
  trial.counts['ms to exit'] = Date.now() - start;
  await load.served('by the other node', trial.short ? 8 : 100);
  await load.finish();

  const entries = trial.entriesOf(victim);
  const unanswered = entries.filter((n) => n && !trial.ledger.isAnswered(n));
  trial.require(!unanswered.length, `each call that ran is answered (${unanswered.length} not)`);
  trial.require(entries.filter((n) => !n).length === clients, 'each `disconnected` hook finishes');
  trial.require(trial.ledger.totals.refused, 'new calls are refused');
}
