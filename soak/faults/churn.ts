import type { AdapterName } from '../node';
import type { Trial } from '../trial';
import { until } from '../until';
import { agentFor, User } from '../user';

const CLIENTS_AT_ONCE = 32;

/** Each cycle is a new connection; every other one is to a dynamic namespace never seen before. */
export async function churn(trial: Trial, adapter?: AdapterName): Promise<void> {
  const redisUrl = adapter && (await trial.startRedis()).url;
  const node = await trial.startNode({ adapter, redisUrl });
  // Several addresses, so that closed connections cannot use up the ports.
  const agents = Array.from({ length: CLIENTS_AT_ONCE }, (_, index) => agentFor(index));
  let started = 0;

  async function heapAfter(cycles: number): Promise<number> {
    const end = started + cycles;
    const loops = agents.map(async (agent) => {
      while (started < end && node.isRunning) {
        const cycle = started++;
        const url = node.url + (cycle % 2 ? `/rooms/${cycle}` : '/work');
        const kind = { typed: cycle % 4 < 2, transport: 'websocket' } as const;
        const user = new User(trial.ledger, url, kind, { agent, reconnection: false });
        await user.call();
        // Some say goodbye, and some just go.
        if (cycle % 3) user.stop();
        else user.socket.io.engine.close();
      }
    });
    await Promise.all(loops);
    await until('each `disconnected` hook runs once', async () => {
      const hooks = await node.ask<{ connected: number; disconnected: number }>('hooks');
      return hooks.connected === end && hooks.disconnected === end;
    });
    await node.ask('write');
    return node.ask('heap');
  }

  const cycles = trial.short ? 2000 : adapter ? 10_000 : 50_000;
  const before = await heapAfter(trial.short ? 2000 : 5000);
  const after = await heapAfter(cycles);
  trial.counts.cycles = cycles;
  trial.requireSteadyHeap(before, after);
  trial.require(trial.ledger.totals.answered === started, 'every cycle is answered');
}
