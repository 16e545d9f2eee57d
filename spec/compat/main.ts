// `npm run test:compat [-- part of a case's name]`. All that it installs goes into a temporary folder.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { peerDependencies } from '../../package.json';
import { run, scratchFolder } from '../package/project';
import { checkoutWith, install, installNode, runJest } from './workspace';

const OLDEST_TYPESCRIPT = '5.7.2';

/** The unit suite, less the specs that only drive the compiler and npm. */
const SUITE = [
  ...['--selectProjects', 'unit', '--maxWorkers', '2'],
  ...['--testPathIgnorePatterns', '/spec/(system|package|types)/', 'toolchains', '/types.spec'],
];

const oldestPeers = (['socket.io', 'socket.io-client'] as const).map(
  (name) => `${name}@${peerDependencies[name].replace('^', '')}`,
);

async function onOldestPeers(folder: string) {
  await runJest(await checkoutWith(folder, ...oldestPeers), process.execPath, ...SUITE);
}

const onNode = (major: number) => async (folder: string) => {
  const node = await installNode(join(folder, 'node'), major);
  console.log(await run(folder, node, '--version'));
  await runJest(await checkoutWith(folder), node, ...SUITE);
};

/** The type fixtures import the package by name, and so get its built declarations. */
const withTypeScript = (version: string) => async (folder: string) => {
  const tsc = join(await install(join(folder, 'tsc'), `typescript@${version}`), '.bin/tsc');
  const checkout = await checkoutWith(folder);
  rmSync(join(checkout, 'tsconfig.json'));
  console.log(await run(folder, tsc, '--version'));
  const options =
    '--strict --noUncheckedIndexedAccess --noEmit --skipLibCheck --module preserve --target es2022 --types node';
  const compile = (...names: string[]) =>
    run(checkout, tsc, ...options.split(' '), ...names.map((it) => `spec/types/fixtures/${it}.ts`));

  await compile('controller', 'pipeline', 'literals', 'client', 'ordinary', 'released', 'rich');
  await compile('strict', 'ordinary');
  await compile('registry');
  const complaint = await compile('failing').catch((error) => error.message);
  if (!complaint.includes('a mixin requires')) throw new Error(`Misuse compiled:\n${complaint}`);
};

const cases: Record<string, (folder: string) => Promise<void>> = {
  [`typescript ${OLDEST_TYPESCRIPT}`]: withTypeScript(OLDEST_TYPESCRIPT),
  'typescript 5, latest': withTypeScript('5'),
  'typescript 7': withTypeScript('7'),
  [oldestPeers.join(', ')]: onOldestPeers,
  'node 22': onNode(22),
  'node 24': onNode(24),
};

async function main() {
  const chosen = Object.keys(cases).filter((name) => name.includes(process.argv[2] ?? ''));
  if (!chosen.length) throw new Error(`No such case. Known: ${Object.keys(cases).join('; ')}`);
  const results: string[] = [];
  for (const name of chosen) {
    console.log(`\n== ${name}`);
    const [folder, start] = [scratchFolder(), Date.now()];
    const verdict = await cases[name](folder).then(
      () => 'passed',
      (error) => (console.error(error.message), (process.exitCode = 1), 'FAILED'),
    );
    rmSync(folder, { recursive: true });
    results.push(`${verdict}  ${name} (${Math.round((Date.now() - start) / 1000)} s)`);
  }
  console.log(`\n${results.join('\n')}`);
}

void main();
