import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Ledger } from '../../soak/ledger';
import { root, run, scratchFolder, tool } from '../package/project';
import { afterTest } from '../support/loopback';

const soak = (...args: string[]) => tool(root, 'tsx', 'soak/main.ts', '--short', ...args);

test.each([
  ['Redis outage', 2],
  ['node killed', 1],
  ['shutdown', 1],
  ['churn', 1],
  ['abandoned streams', 1],
  ['flood', 2],
])(
  'the short soak keeps every guarantee: %s',
  async (name, trials) => {
    expect(await soak(name)).toContain(`${trials} of ${trials} trials kept every guarantee`);
  },
  300_000,
);

test('a trial that cannot keep them fails the run', async () => {
  // A Redis that ends as it starts.
  const folder = scratchFolder();
  afterTest(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, 'redis-server'), '#!/bin/sh\n', { mode: 0o755 });
  const args = [`PATH=${folder}:${process.env.PATH}`, 'npm', 'run', 'soak', '--', 'node killed'];
  await expect(run(root, 'env', ...args)).rejects.toThrow('0 of 1 trials kept');
});

test('the ledger notices each broken guarantee', async () => {
  const ledger = new Ledger();
  await ledger.record(async (n) => ({ n }));
  await ledger.record(() => Promise.reject({ code: 'LIMIT_EXCEEDED' }));
  await ledger.record(() => Promise.reject({ code: 'DISCONNECTED' }));
  expect([ledger.violations([1]), ledger.violations([1, 3])]).toEqual([[], []]);

  await ledger.record(async () => ({ n: 1 }));
  void ledger.record(() => new Promise(() => {}));
  expect(ledger.violations([2, 3, 3])).toEqual([
    'every call settles (broken by 1)',
    'no call runs twice (broken by 1)',
    'an answered call has run (broken by 1)',
    'a refused call has not run (broken by 1)',
    'no call times out or gets a wrong answer (broken by 1)',
  ]);
});
