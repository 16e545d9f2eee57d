// `npm run soak [-- --short] [-- part of a trial's name]`. See docs/reliability.md.
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { churn } from './faults/churn';
import { flood, SIZES } from './faults/flood';
import { nodeKilled, nodeShutDown } from './faults/node-loss';
import { redisOutage } from './faults/redis-outage';
import { Trial } from './trial';
import { KINDS } from './user';

interface Fault {
  name: string;
  run(trial: Trial): Promise<void>;
  /** The trial fails after this long. */
  seconds: number;
  fullOnly?: boolean;
}

const ADAPTERS = ['redis', 'streams'] as const;

const FAULTS: Fault[] = [
  ...ADAPTERS.map((adapter): Fault => ({
    name: `Redis outage, ${adapter} adapter`,
    run: (trial) => redisOutage(trial, adapter),
    seconds: 90,
  })),
  { name: 'node killed', run: nodeKilled, seconds: 60 },
  { name: 'shutdown', run: nodeShutDown, seconds: 60 },
  { name: 'churn, no adapter', run: churn, seconds: 400 },
  ...ADAPTERS.map((adapter): Fault => ({
    name: `churn, ${adapter} adapter`,
    run: (trial) => churn(trial, adapter),
    seconds: 200,
    fullOnly: true,
  })),
  ...(Object.keys(SIZES) as (keyof typeof SIZES)[]).flatMap((size) =>
    KINDS.map((kind, index): Fault => ({
      name: `flood, ${size}, ${kind.typed ? 'typed' : 'plain'}, ${kind.transport}`,
      run: (trial) => flood(trial, kind, size),
      seconds: 120,
      fullOnly: size !== 'large, two-byte' || (index > 0 && index < 3),
    })),
  ),
];

/** Prints the trial's counts, and tells whether every guarantee held. */
async function conduct({ name, run, seconds }: Fault, short: boolean): Promise<boolean> {
  const trial = new Trial(short);
  const start = Date.now();
  const overdue = sleep(seconds * 1000, undefined, { ref: false }).then(() => {
    throw new Error(`the trial ends within ${seconds} s`);
  });
  const note = (error: Error): void => void trial.violations.push(error.message);
  await Promise.race([run(trial), overdue]).catch(note);
  await trial.audit().catch(note);
  const counts = { calls: trial.ledger.calls, ...trial.ledger.totals, ...trial.counts };
  await trial.stop();

  const held = !trial.violations.length;
  const figures = Object.entries(counts).map(([label, value]) => `${label} ${value}`);
  console.log(`${held ? 'ok' : 'FAILED'}: ${name} (${Math.round((Date.now() - start) / 1000)} s)`);
  console.log(`    ${figures.join(', ')}`);
  for (const violation of trial.violations) console.log(`    violated: ${violation}`);
  return held;
}

async function main(): Promise<number> {
  const options = { short: { type: 'boolean', default: false } } as const;
  const { values, positionals } = parseArgs({ options, allowPositionals: true });
  const offered = FAULTS.filter((it) => !(values.short && it.fullOnly));
  const chosen = offered.filter((it) => it.name.includes(positionals.join(' ')));
  if (!chosen.length) {
    throw new Error(`No such trial. Known:\n${offered.map((it) => it.name).join('\n')}`);
  }
  let failed = 0;
  for (const fault of chosen) if (!(await conduct(fault, values.short))) failed++;
  console.log(`${chosen.length - failed} of ${chosen.length} trials kept every guarantee`);
  return failed ? 1 : 0;
}

// A trial that ran out of time may have left timers behind.
main().then(
  (code) => process.exit(code),
  (error: Error) => {
    console.error(error.message);
    process.exit(2);
  },
);
