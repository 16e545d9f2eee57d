import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { format, resolveConfig } from 'prettier';
import type { CaseName } from '../cases/list';
import { chartOf } from './chart';
import { detailsOf } from './details';
import { fillMarkers } from './markers';
import { pageSectionsOf, readmeSectionsOf } from './page';
import { merge, type Results } from './results';

const root = join(__dirname, '../../..');
const PAGE = join(root, 'docs/performance.md');
const README = join(root, 'README.md');

export const readResults = (path: string): Results =>
  JSON.parse(readFileSync(path, 'utf8')) as Results;

async function pretty(text: string, parser: 'markdown' | 'json'): Promise<string> {
  return format(text, { ...(await resolveConfig(PAGE)), parser });
}

export async function print(results: Results): Promise<void> {
  const sections = Object.entries(detailsOf(results)).filter(([, text]) => text);
  const text = sections.map(([name, section]) => `## ${name}\n\n${section}`).join('\n\n');
  console.log(`\n${await pretty(text, 'markdown')}`);
}

/** Writes into the repository, or else into `folder`. The data goes first, so that none is lost. */
export async function store(results: Results, folder?: string): Promise<void> {
  const [data, docs] = [folder ?? join(root, 'bench'), folder ?? join(root, 'docs')];
  mkdirSync(data, { recursive: true });
  const json = JSON.stringify(results, (_key, value: unknown) =>
    typeof value === 'number' ? Number(value.toPrecision(7)) : value,
  );
  writeFileSync(join(data, 'results.json'), await pretty(json, 'json'));

  // From the rounded data, so that --from gives the same page again.
  const stored = JSON.parse(json) as Results;
  writeFileSync(join(docs, 'performance.svg'), chartOf(stored));
  const page = fillMarkers(readFileSync(PAGE, 'utf8'), pageSectionsOf(stored));
  writeFileSync(join(docs, 'performance.md'), await pretty(page, 'markdown'));
  const readme = fillMarkers(readFileSync(README, 'utf8'), readmeSectionsOf(stored));
  writeFileSync(join(folder ?? root, 'README.md'), await pretty(readme, 'markdown'));
}

export function publish(results: Results, attempted: CaseName[]): Promise<void> {
  return store(merge(readResults(join(root, 'bench/results.json')), results, attempted));
}
