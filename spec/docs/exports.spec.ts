import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pages, root } from './snippets';

const manual = pages
  .filter((page) => page.startsWith('docs/'))
  .map((page) => readFileSync(join(root, page), 'utf8'))
  .join('\n');
const entries = Object.keys(require('../../package.json').exports)
  .filter((path) => /^\.(\/\w+)?$/.test(path))
  .map((path) => `socket.io-driver${path.slice(1)}`);

test.each(entries)('the manual names each function and class of %s', (entry) => {
  const names = Object.keys(require(entry));
  expect(names.length).toBeGreaterThan(0);
  expect(names.filter((name) => !new RegExp(`\\b${name}\\b`).test(manual))).toEqual([]);
});
