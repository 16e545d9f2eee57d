// The figures in docs/performance.md and the README. What did not run is left out.
import { IMPORTS } from '../cases/bundle';
import type { CaseName } from '../cases/list';
import { IDLE_SECONDS, MEMBERS, NAMESPACES } from '../cases/realtime';
import { METHOD_COUNTS } from '../cases/types';
import { type Contender, contenders, peers } from '../contenders/list';
import { factor, number, spread, table } from './cells';
import { comparingTable, deliveriesTable, livePeersTable } from './changes';
import { type CaseResult, figure, median, namesIn, ratio, type Results } from './results';
import { settingText } from './setting';

const kB = (bytes: number): string => `${number(bytes / 1000, 1)} kB`;

function speedTable({ cases }: Results, unit: string, titles: [CaseName, string][]): string {
  const rows = titles.flatMap(([name, title]) => {
    const measured = ratio(cases[name], 'driver', 'hand');
    if (!measured) return [];
    const speeds = (['hand', 'driver'] as const).map((it) => number(median(cases[name]!, it)));
    return [[title, ...speeds, factor(measured)]];
  });
  return table([`${unit} second of server CPU`, 'Hand-written', 'socket.io-driver', 'Ratio'], rows);
}

function latencyTable(result: CaseResult = {}): string {
  if (!result.hand) return '';
  const rate = number(median(result, 'hand', 'perWallSecond'));
  const rows = namesIn(result).map((name) => [
    contenders[name].label,
    ...['p50Ms', 'p99Ms'].map((key) => spread(figure(result, name, key), 0, ' ms')),
  ]);
  return table([`Delay of a delivery, at ${rate} broadcasts a second`, 'Median', 'p99'], rows);
}

type Column = [title: string, cell: (name: Contender) => string];

function comparison(names: Contender[], columns: Column[]): string {
  const rows = names.map((name) => [
    contenders[name].label,
    ...columns.map(([, cell]) => cell(name)),
  ]);
  const head = ['Against hand-written', ...columns.map(([title]) => title)];
  return table(
    head,
    rows.filter((row) => row.slice(1).some(Boolean)),
  );
}

function speedColumn({ cases }: Results, title: string, caseName: CaseName): Column {
  return [title, (name) => factor(ratio(cases[caseName], name, 'hand'))];
}

function rpcTable(results: Results): string {
  return comparison(
    ['driver', 'retried', 'hand-batched', 'trpc', 'orpc', 'orpc-batched', 'capnweb', 'birpc'],
    [
      speedColumn(results, '16 clients, one call at a time', 'client-1'),
      speedColumn(results, 'One client, 32 in flight', 'client-32'),
      speedColumn(results, 'Stream items', 'streams'),
    ],
  );
}

function datesTable(results: Results): string {
  const column = speedColumn(results, '100 rows, two dates in each', 'dates');
  return comparison(['driver', 'rich', 'superjson'], [column]);
}

function bundleTable(result: CaseResult = {}): string {
  if (!result.driver) return '';
  const rows = Object.entries(IMPORTS).map(([key, [entry, names]]) => [
    `\`{ ${names} }\` from \`/${entry}\``,
    kB(median(result, 'driver', key)),
  ]);
  return table(['A page imports', 'Gzipped'], rows);
}

function frameworkTable(results: Results): string {
  return comparison(
    ['control', 'driver', 'classes', ...peers],
    [
      speedColumn(results, 'One call at a time', 'plain-1'),
      speedColumn(results, '32 in flight', 'plain-32'),
    ],
  );
}

function heapTable({ cases }: Results): string {
  const rows = namesIn(cases['heap-100']).map((name) => [
    contenders[name].label,
    ...[cases['heap-100'], cases['heap-1000']].map((result) =>
      result?.[name] ? kB(median(result, name, 'calledHeap')) : '',
    ),
  ]);
  return table(['Heap per socket, after a call', '100 methods', '1,000 methods'], rows);
}

function scaleTable(result: CaseResult = {}): string {
  const keys = Object.keys(result.hand?.[0] ?? {});
  const sizes = keys.filter((key) => key.startsWith('rss')).map((key) => Number(key.slice(3)));
  const rows = namesIn(result).flatMap((name) =>
    sizes.map((size) => [
      contenders[name].label,
      number(size),
      ...['joinUs', 'callUs'].map((key) => `${number(median(result, name, key + size))} µs`),
      `${number(median(result, name, `rss${size}`) / 2 ** 20)} MiB`,
    ]),
  );
  return table(['Server', 'Sockets', 'CPU per new socket', 'CPU per call', 'Process RSS'], rows);
}

function realtimeTable(result: CaseResult = {}): string {
  if (!result.realtime) return '';
  const count = (key: string): string => number(median(result, 'realtime', key));
  const seconds = number(median(result, 'realtime', 'joinMs') / 1000, 1);
  return table(
    ['Case', 'Count'],
    [
      [
        `${number(MEMBERS)} members join in ${seconds} s`,
        `${count('joinPackets')} packets to a client that watches`,
      ],
      ...NAMESPACES.map((size) => [
        `${number(size)} namespaces with presence, idle for ${IDLE_SECONDS} s`,
        `${count(`idleMessages${size}`)} messages between nodes, ${count(`idleBytes${size}`)} bytes`,
      ]),
      [
        `One write to a feed with ${number(MEMBERS)} subscribers`,
        `${count('readsPerNode')} reads a node`,
      ],
    ],
  );
}

function typesTable(result: CaseResult = {}): string {
  if (!result.driver) return '';
  const rows = METHOD_COUNTS.map((methods) => [
    `${methods} methods`,
    ...(['trpc', 'driver'] as const).map((name) => {
      const seconds = spread(figure(result, name, `checkSeconds${methods}`), 2, ' s');
      return `${seconds}; ${number(median(result, name, `instantiations${methods}`))}`;
    }),
  ]);
  return table(['Check time; type instantiations', 'tRPC', 'socket.io-driver'], rows);
}

/** Markdown, by the name of its marker. */
export function pageSectionsOf(results: Results): Record<string, string> {
  return {
    setting: settingText(results.setting),
    broadcasts: speedTable(results, 'Broadcasts per', [
      ['broadcast', 'One sender, 1,000 listeners'],
      ['busy-300', '20 senders, 300 listeners'],
      ['busy-1000', '20 senders, 1,000 listeners'],
    ]),
    latency: latencyTable(results.cases.latency),
    calls: speedTable(results, 'Per', [
      ['plain-1', 'Calls from a plain client, one at a time'],
      ['pipeline-1', 'The same, with a guard, three middlewares and a Zod schema'],
      ['plain-32', 'Calls from a plain client, 32 in flight'],
      ['client-1', 'Calls from `createClient`, one at a time from each of 16'],
      ['client-32', 'Calls from `createClient`, 32 in flight'],
      ['streams', 'Stream items, against a loop of `socket.emit`'],
      ['connections', 'Clients that connect, call once and leave'],
    ]),
    rpc: rpcTable(results),
    dates: datesTable(results),
    deliveries: deliveriesTable(results),
    'live-peers': livePeersTable(results.cases['live-300']),
    comparing: comparingTable(results.cases.comparing),
    bundle: bundleTable(results.cases.bundle),
    frameworks: frameworkTable(results),
    realtime: realtimeTable(results.cases.realtime),
    heap: heapTable(results),
    scale: scaleTable(results.cases.scale),
    types: typesTable(results.cases.types),
  };
}

const HEADLINES: [CaseName, string][] = [
  ['live-3000', 'Edits of a live list to 3,000 subscribers, against an emit of the one row'],
  ['live-300', 'The same, to 300'],
  ['broadcast', 'Broadcasts from one sender to 1,000 listeners'],
  ['busy-1000', 'The same, from 20 senders'],
  ['client-1', 'Calls from 16 typed clients, each one at a time'],
  ['client-32', '32 calls at once from one, sent as one packet; on a warm server'],
];

export function readmeSectionsOf({ cases }: Results): Record<string, string> {
  const rows = HEADLINES.flatMap(([name, title]) => {
    const result = cases[name];
    const measured = (ratio(result, 'driver', 'hand') ?? ratio(result, 'live', 'hand-row'))?.median;
    return measured ? [[title, `${number(measured, measured < 2 ? 2 : 1)}x`]] : [];
  });
  const heap = cases['heap-100'];
  if (heap?.driver && heap.hand) {
    const sizes = (['driver', 'hand'] as const).map((name) => kB(median(heap, name, 'calledHeap')));
    rows.push(['Heap per socket, after a call', sizes.join(' against ')]);
  }
  return { headline: table(['Case', 'Result'], rows) };
}
