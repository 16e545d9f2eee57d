import type { CaseName } from '../cases/list';
import { COMPARED_WRITES } from '../cases/changes';
import { METHOD_COUNTS } from '../cases/types';
import { contenders, peers } from '../contenders/list';
import { ratio, type Results } from './results';
import { type Estimate, estimate } from './statistics';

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

function typeTargets({ cases }: Results, methods: number): Target[] {
  const titles = { checkSeconds: 'Type check time', instantiations: 'Type instantiations' };
  return Object.entries(titles).map(([key, title]) => ({
    title: `${title} against tRPC, ${methods} methods`,
    wanted: 'at most',
    bound: 1,
    measured: ratio(cases.types, 'driver', 'trpc', key + methods),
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

function atLeast(
  title: string,
  measured: Estimate | undefined,
  bound: number,
  aim?: number,
): Target {
  return { title, wanted: 'at least', bound, aim, measured };
}

function changeTargets({ cases }: Results): Target[] {
  const deliveries = (Object.keys(cases) as CaseName[])
    .filter((name) => cases[name]!['hand-row'])
    .map((name) => atLeast(`Deliveries, ${name}`, ratio(cases[name], 'live', 'hand-row'), 0.75, 1));
  const rounds = cases.comparing?.live;
  const growth = COMPARED_WRITES.map((write): Target => ({
    title: `Comparing ten times the rows, ${write}`,
    wanted: 'at most',
    bound: 12,
    measured:
      rounds && estimate(rounds.map((it) => it[`${write}Ms10000`]! / it[`${write}Ms1000`]!)),
  }));
  return [...deliveries, ...growth];
}

export function targetsOf(results: Results): Target[] {
  const { cases } = results;
  const speed = (title: string, name: CaseName, bound: number, aim?: number): Target => ({
    ...atLeast(title, ratio(cases[name], 'driver', 'hand'), bound, aim),
    control: ratio(cases[name], 'control', 'hand'),
  });
  return [
    ...heapTargets(results, 'heap-100', '100'),
    ...heapTargets(results, 'heap-1000', '1,000'),
    speed('Plain client, one call at a time', 'plain-1', 0.95),
    ...leadTarget(results),
    speed('Plain client, 32 calls in flight', 'plain-32', 1, 1.15),
    speed('`createClient`, one call at a time', 'client-1', 0.97),
    atLeast(
      '`createClient`, 32 calls in flight, against a hand-written batch',
      ratio(cases['client-32'], 'driver', 'hand-batched'),
      0.8,
    ),
    ...changeTargets(results),
    {
      title: '100 rows with dates, against tRPC with superjson',
      wanted: 'above',
      bound: 1,
      measured: ratio(cases.dates, 'rich', 'superjson'),
    },
    speed('One sender, 1,000 listeners', 'broadcast', 0.98, 1.15),
    speed('20 senders, 300 listeners', 'busy-300', 3, 5),
    speed('20 senders, 1,000 listeners', 'busy-1000', 3, 5),
    {
      title: 'p99 delivery latency at a fixed rate',
      wanted: 'at most',
      bound: 1,
      measured: ratio(cases.latency, 'driver', 'hand', 'p99Ms'),
    },
    ...METHOD_COUNTS.flatMap((methods) => typeTargets(results, methods)),
    speed('Stream items', 'streams', 3, 10),
    atLeast('Stream items, against tRPC', ratio(cases.streams, 'driver', 'trpc'), 3, 10),
    atLeast('Classes against objects', ratio(cases['plain-1'], 'classes', 'driver'), 0.97),
    atLeast(
      'A retried call against an ordinary one',
      ratio(cases['client-1'], 'retried', 'driver'),
      0.7,
    ),
    atLeast('The same, 32 in flight', ratio(cases['client-32'], 'retried', 'driver'), 0.7),
  ];
}
