import type { CaseName } from '../cases/list';
import { contenders, peers } from '../contenders/list';
import { ratio, type Results } from './results';
import type { Estimate } from './statistics';

export interface Target {
  title: string;
  wanted: 'at least' | 'at most' | 'above';
  bound: number;
  aim?: number;
  measured: Estimate | undefined;
  /** The same ratio for the second hand-written server, where it has a meaning. */
  control?: Estimate | undefined;
}

export function verdictOf({ wanted, bound, aim }: Target, { median, low, high }: Estimate): string {
  const holds = (value: number, limit: number): boolean =>
    ({ 'at least': value >= limit, 'at most': value <= limit, above: value > limit })[wanted];
  const verdict = holds(median, bound) ? 'met' : 'missed';
  if (holds(low, bound) !== holds(high, bound)) return `${verdict}, within noise`;
  return aim !== undefined && holds(median, aim) ? 'met, and the aim' : verdict;
}

function heapTargets({ cases }: Results, name: CaseName, methods: string): Target[] {
  return Object.entries({ idleHeap: 'idle', calledHeap: 'after a call' }).map(([key, state]) => ({
    title: `Heap per socket, ${methods} methods, ${state}`,
    wanted: 'at most',
    bound: 1.12,
    aim: 1.05,
    measured: ratio(cases[name], 'driver', 'empty', key),
  }));
}

/** Being ahead of every peer is being ahead of the closest, and takes all of them to tell. */
function leadTarget({ cases }: Results): Target[] {
  const leads = peers.flatMap((peer) => {
    const measured = ratio(cases['plain-1'], 'driver', peer);
    return measured ? [{ peer, measured }] : [];
  });
  if (leads.length < peers.length) return [];
  const { peer, measured } = leads.sort((a, b) => a.measured.median - b.measured.median)[0]!;
  const title = `The same, against the fastest other framework (${contenders[peer].label})`;
  return [{ title, wanted: 'above', bound: 1, measured }];
}

export function targetsOf(results: Results): Target[] {
  const speed = (title: string, name: CaseName, bound: number, aim?: number): Target => ({
    title,
    wanted: 'at least',
    bound,
    aim,
    measured: ratio(results.cases[name], 'driver', 'hand'),
    control: ratio(results.cases[name], 'control', 'hand'),
  });
  return [
    ...heapTargets(results, 'heap-100', '100'),
    ...heapTargets(results, 'heap-1000', '1,000'),
    speed('Plain client, one call at a time', 'plain-1', 0.95),
    ...leadTarget(results),
    speed('Plain client, 32 calls in flight', 'plain-32', 1, 1.15),
    speed('`createClient`, one call at a time', 'client-1', 0.9),
    speed('`createClient`, 32 calls in flight, **batched**', 'client-32', 5, 10),
    speed('Broadcast through `as()` to 1,000 sockets', 'broadcast', 0.98),
  ];
}
