// The tables on live values and feeds.
import { COMPARED_ROWS, COMPARED_WRITES } from '../cases/changes';
import type { CaseName } from '../cases/list';
import { contenders } from '../contenders/list';
import { factor, number, table } from './cells';
import { type CaseResult, median, namesIn, ratio, type Results } from './results';

const DELIVERIES: [title: string, few: CaseName, many: CaseName][] = [
  ['A live list of 500 rows, one edited', 'live-300', 'live-3000'],
  ['A feed of 70-byte rows', 'feed-300', 'feed-3000'],
  ['A feed of 2 kB rows', 'feed-large-300', 'feed-large-3000'],
];

export function deliveriesTable({ cases }: Results): string {
  const rows = DELIVERIES.flatMap(([title, few, many]) => {
    const result = cases[few] ?? cases[many];
    if (!result?.live) return [];
    const speeds = [few, many].map((name) => factor(ratio(cases[name], 'live', 'hand-row')));
    const bytes = (['live', 'hand-row'] as const).map((it) => number(median(result, it, 'bytes')));
    return [[title, ...speeds, bytes.join(' against ')]];
  });
  return table(['Against an emit of the row', '300 subscribers', '3,000', 'Bytes'], rows);
}

export function livePeersTable(result: CaseResult = {}): string {
  const rows = namesIn(result).map((name) => [
    contenders[name].label,
    number(median(result, name)),
    factor(ratio(result, name, 'hand-row')),
    number(median(result, name, 'bytes')),
  ]);
  return table(['The live list, 300 subscribers', 'Deliveries', 'Ratio', 'Bytes'], rows);
}

export function comparingTable(result: CaseResult = {}): string {
  if (!result.live) return '';
  const titles = { edit: 'One row edited', move: 'One row moved', reverse: 'The list reversed' };
  const rows = COMPARED_WRITES.map((write) => [
    titles[write],
    ...COMPARED_ROWS.map((size) => {
      const time = number(median(result, 'live', `${write}Ms${size}`), 1);
      return `${time} ms; ${number(median(result, 'live', `${write}Bytes${size}`))} bytes`;
    }),
  ]);
  const sizes = COMPARED_ROWS.map((size) => `${number(size)} rows`);
  return table(['One write, one subscriber', ...sizes], rows);
}
