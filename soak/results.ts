import { writeFileSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { join } from 'node:path';
import { format, resolveConfig } from 'prettier';

/** How one trial went. */
export interface Result {
  name: string;
  seconds: number;
  held: boolean;
  calls: number;
  /** How many calls ended in each way. */
  totals: Record<string, number>;
  counts: Record<string, number | string>;
}

const text = (value: number | string): string => value.toLocaleString('en');

export function describeCounts(counts: Result['counts']): string {
  return Object.entries(counts)
    .map(([label, value]) => `${label} ${text(value)}`)
    .join(', ');
}

function rowOf({ name, held, calls, totals, counts }: Result): string {
  const { answered = 0, refused = 0, LIMIT_EXCEEDED = 0, DISCONNECTED = 0 } = totals;
  const figures = [calls, answered, refused + LIMIT_EXCEEDED, DISCONNECTED].map(text);
  return `| ${[name, held ? 'yes' : '**no**', ...figures, describeCounts(counts)].join(' | ')} |`;
}

/** Rewrites results.md. */
export async function writeResults(results: Result[]): Promise<void> {
  const file = join(__dirname, 'results.md');
  const minutes = Math.round(results.reduce((sum, it) => sum + it.seconds, 0) / 60);
  const machine = `${availableParallelism()} cores (${cpus()[0]?.model.trim()})`;
  const page = [
    "# The soak's counts\n",
    `One run of \`npm run soak -- --write\`: ${minutes} minutes on ${machine}, with Node ${process.versions.node}.`,
    "The churn's calls include its warm-up. [The method](README.md).\n",
    '| Trial | Kept every guarantee | Calls | Answered | Refused | Disconnected | Also |',
    '| --- | --- | --: | --: | --: | --: | --- |',
    ...results.map(rowOf),
  ].join('\n');
  writeFileSync(file, await format(page, { ...(await resolveConfig(file)), filepath: file }));
}
