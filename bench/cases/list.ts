import { type Contender, peers, rpcPeers } from '../contenders/list';
import { IN_FLIGHT, type TablePlan } from '../workload';
import { broadcast } from './broadcast';
import { bundle } from './bundle';
import { calls } from './calls';
import { comparing, deliveries } from './changes';
import { connections } from './connections';
import { dates } from './dates';
import { heap } from './heap';
import { latency } from './latency';
import { realtime } from './realtime';
import { scale } from './scale';
import { streams } from './streams';
import { types } from './types';

const pair: Contender[] = ['hand', 'driver'];
const controlled: Contender[] = ['hand', 'control', 'driver'];
const frameworks: Contender[] = ['classes', ...peers];
const typed: Contender[] = [...pair, 'retried', ...rpcPeers];

const smallRows: TablePlan = { write: 'append', rows: 0 };
const largeRows: TablePlan = { write: 'append', rows: 0, textLength: 2000 };
const list: TablePlan = { write: 'edit', rows: 500 };

/** In running order. */
export const cases = {
  bundle,
  types,
  'plain-1': calls({ contenders: [...controlled, ...frameworks], inFlight: 1, rounds: 5 }),
  'plain-32': calls({ contenders: [...pair, ...frameworks], inFlight: IN_FLIGHT, rounds: 3 }),
  // tRPC's client holds each call on a timer. With one connection its server alone would mostly sleep,
  // and a core that has slept is slow.
  'client-1': calls({
    contenders: typed,
    inFlight: 1,
    connections: 16,
    rounds: 4,
    typedClient: true,
  }),
  'client-32': calls({
    contenders: [...typed, 'orpc-batched', 'hand-batched'],
    inFlight: IN_FLIGHT,
    rounds: 3,
    typedClient: true,
  }),
  'pipeline-1': calls({ contenders: pair, inFlight: 1, rounds: 3, pipeline: true }),
  streams,
  dates,
  'live-300': deliveries(list, 300, ['hand-list', 'hand-reload', 'trpc-live', 'colyseus']),
  'live-3000': deliveries(list, 3000),
  'feed-300': deliveries(smallRows, 300),
  'feed-3000': deliveries(smallRows, 3000),
  'feed-large-300': deliveries(largeRows, 300),
  'feed-large-3000': deliveries(largeRows, 3000),
  comparing,
  latency,
  'busy-300': broadcast([...pair, 'ungathered'], 3, { senders: 20, listeners: 300 }),
  'busy-1000': broadcast(pair, 3, { senders: 20, listeners: 1000 }),
  broadcast: broadcast(controlled, 4, { senders: 1, listeners: 1000 }),
  connections,
  realtime,
  'heap-100': heap(['empty', ...pair, ...frameworks], 100),
  'heap-1000': heap(['empty', ...pair], 1000),
  scale,
};

export type CaseName = keyof typeof cases;
