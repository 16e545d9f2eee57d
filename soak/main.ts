// `npm run soak [-- --short | --write] [-- part of a trial's name]`. See README.md.
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { abandonedStreams } from './faults/abandoned-streams';
import { churn } from './faults/churn';
import { connectionModel } from './faults/connection-model';
import { flood, SIZES } from './faults/flood';
import { nodeKilled, nodeShutDown } from './faults/node-loss';
import { redisOutage } from './faults/redis-outage';
import { describeCounts, type Result, writeResults } from './results';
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
    seconds: 120,
  })),
  { name: 'node killed', run: nodeKilled, seconds: 90 },
  { name: 'shutdown', run: nodeShutDown, seconds: 60 },
  { name: 'churn, no adapter', run: churn, seconds: 400 },
  ...ADAPTERS.map((adapter): Fault => ({
    name: `churn, ${adapter} adapter`,
    run: (trial) => churn(trial, adapter),
    seconds: 200,
    fullOnly: true,
  })),
  { name: 'abandoned streams', run: abandonedStreams, seconds: 400 },
  { name: 'connection model', run: connectionModel, seconds: 1800 },
  ...(Object.keys(SIZES) as (keyof typeof SIZES)[]).flatMap((size) =>
    KINDS.map((kind, index): Fault => ({
      name: `flood, ${size}, ${kind.typed ? 'typed' : 'plain'}, ${kind.transport}`,
      run: (trial) => flood(trial, kind, size),
      seconds: 120,
      fullOnly: size !== 'large, two-byte' || (index > 0 && index < 3),
    })),
  ),
];

/** Prints the trial's counts, and what it found wrong. */
async function conduct({ name, run, seconds }: Fault, short: boolean): Promise<Result> {
  const trial = new Trial(short);
  const start = Date.now();
  const overdue = sleep(seconds * 1000, undefined, { ref: false }).then(() => {
    throw new Error(`the trial ends within ${seconds} s`);
  });
  const note = (error: Error): void => void trial.violations.push(error.message);
  await Promise.race([run(trial), overdue]).catch(note);
  await trial.audit().catch(note);
  const { calls } = trial.ledger;
  const [totals, counts] = [{ ...trial.ledger.totals }, { ...trial.counts }];
  await trial.stop();

  const held = !trial.violations.length;
  const result = { name, seconds: (Date.now() - start) / 1000, held, calls, totals, counts };
  console.log(`${held ? 'ok' : 'FAILED'}: ${name} (${Math.round(result.seconds)} s)`);
  console.log(`    ${describeCounts({ calls, ...totals, ...counts })}`);
  for (const violation of trial.violations) console.log(`    violated: ${violation}`);
  return result;
}

async function main(): Promise<number> {
  const flag = { type: 'boolean', default: false } as const;
  const options = { short: flag, write: flag };
  const { values, positionals } = parseArgs({ options, allowPositionals: true });
  if (values.write && (values.short || positionals.length)) {
    throw new Error('--write publishes a whole run, so it takes no name and no --short.');
  }
  const offered = FAULTS.filter((it) => !(values.short && it.fullOnly));
  const chosen = offered.filter((it) => it.name.includes(positionals.join(' ')));
  if (!chosen.length) {
    throw new Error(`No such trial. Known:\n${offered.map((it) => it.name).join('\n')}`);
  }
  const results: Result[] = [];
  for (const fault of chosen) results.push(await conduct(fault, values.short));
  if (values.write) await writeResults(results);
  const failed = results.filter((it) => !it.held).length;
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
