import { type Contender, peers, rpcPeers } from '../contenders/list';
import { IN_FLIGHT } from '../workload';
import { broadcast } from './broadcast';
import { calls } from './calls';
import { connections } from './connections';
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

/** In running order. */
export const cases = {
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
    contenders: [...typed, 'orpc-batched'],
    inFlight: IN_FLIGHT,
    rounds: 3,
    typedClient: true,
  }),
  'pipeline-1': calls({ contenders: pair, inFlight: 1, rounds: 3, pipeline: true }),
  streams,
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
