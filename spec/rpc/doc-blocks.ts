import { readFileSync } from 'node:fs';
import { join } from 'node:path';

const page = readFileSync(join(__dirname, '../../docs/rpc.md'), 'utf8');

/** The code blocks of docs/rpc.md. Each names its file on its first line, and says what it prints. */
export const blocks = [...page.matchAll(/^```\w*\n(.*?)^```$/gms)].map((match) => {
  const code = match[1]!;
  return {
    code,
    file: /^(?:\/\/|<!--) (\S+)/.exec(code)?.[1],
    prints: [...code.matchAll(/\/\/ prints: (.*)/g)].map(([, line]) => line),
    inBrowser: code.includes('rpc.min.js'),
  };
});
