import { io } from 'socket.io-client';
import { type Client, createClient } from 'socket.io-driver/client';
import type { Trial } from '../trial';
import { until } from '../until';
import { TIMEOUT } from '../user';

const AT_ONCE = 50;
/** The methods of producers.ts. */
const PRODUCERS = ['endless', 'parked', 'readable'];

/** Opens a stream, reads one item, and returns the two ways to leave it that keep the connection. */
async function open(client: Client, n: number): Promise<(() => unknown)[]> {
  const controller = new AbortController();
  const { streams } = client.with({ window: 8, signal: controller.signal });
  const items = streams[PRODUCERS[n % PRODUCERS.length]!]()[Symbol.asyncIterator]();
  const { value } = await items.next();
  if (value !== 0) throw new Error('every stream gives its first item');
  return [() => items.return(), () => controller.abort()];
}

/** Half are left on one connection that stays, and the others go with a connection that ends. */
export async function abandonedStreams(trial: Trial): Promise<void> {
  const node = await trial.startNode();
  const connect = (): Client => {
    const options = { forceNew: true, reconnection: false, transports: ['websocket'] };
    return createClient(io(`${node.url}/streams`, options), { timeout: TIMEOUT });
  };
  const steady = connect();
  trial.own({ stop: () => steady.socket.disconnect() });
  let opened = 0;
  const openMany = (client: Client): Promise<(() => unknown)[][]> =>
    Promise.all(Array.from({ length: AT_ONCE }, () => open(client, opened++)));

  async function heapAfter(streams: number): Promise<number> {
    for (let round = 0; round < streams / (2 * AT_ONCE); round++) {
      const passing = connect();
      const [ways] = await Promise.all([openMany(steady), openMany(passing)]);
      await Promise.all(ways.map((it, index) => it[index % 2]!()));
      if (round % 2) passing.socket.disconnect();
      else passing.socket.io.engine.close();
    }
    await until('every producer has finished', async () => {
      const { started, finished } = await node.ask<Record<string, number>>('producers');
      return started === opened && finished === opened;
    });
    return node.ask('heap');
  }

  trial.counts.streams = trial.short ? 2000 : 50_000;
  trial.requireSteadyHeap(
    await heapAfter(trial.short ? 3000 : 5000),
    await heapAfter(trial.counts.streams),
  );
  const reported = Object.keys(await node.ask<object>('reported'));
  trial.require(!reported.length, `no error is reported (${reported.join(', ')})`);
}
