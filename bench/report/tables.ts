import type { CaseName } from '../cases/list';
import { contenders } from '../contenders/list';
import { factor, number, spread, table } from './cells';
import { type CaseResult, figure, namesIn, ratio, type Results } from './results';
import { estimate } from './statistics';
import { targetsOf, verdictOf } from './targets';

function settingText({ setting }: Results): string {
  const versions = Object.entries(setting.versions).map((entry) => entry.join(' '));
  const cores = setting.pinned ? 'pinned to separate cores' : 'not pinned to cores';
  return [
    setting.quick ? '**A quick run: its figures are not reliable.** ' : '',
    `Measured on ${setting.date}: ${setting.hardware}; servers and load generator ${cores}. `,
    `${versions.join(', ')}.`,
  ].join('');
}

function targetTable(results: Results): string {
  const rows = targetsOf(results).flatMap((target) => {
    const { title, wanted, bound, aim, measured, control } = target;
    if (!measured) return [];
    const goal = `${wanted} ${bound}x${aim ? `; aim ${aim}x` : ''}`;
    return [[title, goal, factor(measured, 3), factor(control, 3), verdictOf(target, measured)]];
  });
  return table(['Case', 'Target', 'Measured', 'Control', 'Verdict'], rows);
}

function speedTable(result: CaseResult = {}, unit = 'Calls', ours = ''): string {
  const rows = namesIn(result).map((name) => [
    contenders[name].label + (name === 'driver' ? ours : ''),
    spread(figure(result, name, 'perCpuSecond')),
    factor(ratio(result, name, 'hand')),
    number(figure(result, name, 'perWallSecond').median),
    number(figure(result, name, 'p50Ms').median, 3),
    number(figure(result, name, 'p99Ms').median, 3),
  ]);
  const head = [`${unit} per CPU second`, 'To hand-written', 'Per wall second', 'p50 ms', 'p99 ms'];
  return table([`Server (rounds: ${result.hand?.length})`, ...head], rows);
}

function heapTable(result: CaseResult = {}): string {
  const rows = namesIn(result).map((name) => [
    contenders[name].label,
    ...['idleHeap', 'calledHeap'].flatMap((key) => [
      number(figure(result, name, key).median),
      factor(ratio(result, name, 'empty', key)),
    ]),
  ]);
  const head = ['Heap, idle', 'To empty', 'Heap, after a call', 'To empty'];
  return table(['Bytes per socket', ...head], rows);
}

function classTable({ cases }: Results): string {
  const compared: [string, CaseName, string?][] = [
    ['Calls per CPU second, one at a time', 'plain-1'],
    ['Calls per CPU second, 32 in flight', 'plain-32'],
    ['Heap per socket, after a call', 'heap-100', 'calledHeap'],
  ];
  const rows = compared.flatMap(([title, name, key]) => {
    const measured = ratio(cases[name], 'classes', 'driver', key);
    return measured ? [[title, factor(measured)]] : [];
  });
  return table(['Figure', 'Class to object'], rows);
}

function scaleTables(result: CaseResult = {}): string {
  const keys = Object.keys(result.hand?.[0] ?? {});
  const sizes = keys.filter((key) => key.startsWith('rss')).map((key) => Number(key.slice(3)));
  const [first = 0, last = 0] = [sizes[0], sizes.at(-1)];
  const steps = namesIn(result).flatMap((name) =>
    sizes.map((size) => [
      contenders[name].label,
      number(size),
      spread(figure(result, name, `joinUs${size}`)),
      spread(figure(result, name, `callUs${size}`), 1),
      number(figure(result, name, `heap${size}`).median),
      number(figure(result, name, `rss${size}`).median / 2 ** 20),
    ]),
  );
  const growth = namesIn(result).map((name) => {
    const samples = result[name]!;
    const grown = (key: string): number[] => samples.map((s) => s[key + last]! / s[key + first]!);
    const rss = samples.map((s) => (s[`rss${last}`]! - s[`rss${first}`]!) / (last - first));
    const factors = ['joinUs', 'callUs', 'heap'].map((key) => factor(estimate(grown(key))));
    return [contenders[name].label, ...factors, spread(estimate(rss))];
  });
  const costs = ['CPU µs per new socket', 'CPU µs per call', 'Heap bytes per new socket'];
  const range = `From ${number(first)} to ${number(last)} sockets`;
  const grownCosts = ['CPU per new socket', 'CPU per call', 'Heap per new socket'];
  return [
    table(['Server', 'Sockets', ...costs, 'Process RSS, MiB'], steps),
    table([range, ...grownCosts, 'RSS bytes per new socket'], growth),
  ]
    .join('\n\n')
    .trim();
}

/** Markdown, by the name of its marker in docs/performance.md. Empty for what did not run. */
export function sectionsOf(results: Results): Record<string, string> {
  const { cases } = results;
  return {
    setting: settingText(results),
    'plain-1': speedTable(cases['plain-1']),
    'plain-32': speedTable(cases['plain-32']),
    'client-1': speedTable(cases['client-1'], 'Calls', ', `createClient`'),
    'client-32': speedTable(cases['client-32'], 'Calls', ', `createClient`, **batched**'),
    'pipeline-1': speedTable(cases['pipeline-1']),
    'pipeline-32': speedTable(cases['pipeline-32']),
    connections: speedTable(cases.connections, 'Connections'),
    broadcast: speedTable(cases.broadcast, 'Broadcasts'),
    'heap-100': heapTable(cases['heap-100']),
    'heap-1000': heapTable(cases['heap-1000']),
    classes: classTable(results),
    scale: scaleTables(cases.scale),
    targets: targetTable(results),
  };
}
