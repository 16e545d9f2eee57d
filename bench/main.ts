import { type CaseName, cases } from './cases/list';
import type { Contender } from './contenders/list';
import { requireOpenFiles } from './load/machine';
import { rotate } from './load/turns';
import { type Options, parseOptions, USAGE } from './options';
import { describeSetting } from './report/setting';
import { print, publish, readResults, store } from './report/publish';
import type { CaseResult, Results } from './report/results';

function contendersOf(caseName: CaseName, options: Options): Contender[] {
  return cases[caseName].contenders.filter(
    (name, index) => index === 0 || options.contenders.includes(name),
  );
}

/** Adds one round's samples to `result`. */
async function runRound(
  caseName: CaseName,
  index: number,
  options: Options,
  result: CaseResult,
): Promise<void> {
  const names = contendersOf(caseName, options);
  const contenders = rotate(names, index);
  const samples = await cases[caseName].run({ caseName, index, contenders, options });
  for (const name of names) (result[name] ??= []).push(samples[contenders.indexOf(name)]!);
}

/** Each case has its first round before any has its second, so a time limit costs rounds, not cases. */
async function measure(options: Options, failures: string[]): Promise<Results> {
  for (const name of options.cases) {
    requireOpenFiles(cases[name].sockets(contendersOf(name, options).length, options.quick), name);
  }
  const results: Results = { setting: describeSetting(options), cases: {} };
  /** The cases that go on, with the milliseconds that their last round took. */
  const running = new Map(options.cases.map((name) => [name, 0]));
  for (let index = 0; running.size; index++) {
    for (const [name, lastMs] of running) {
      const rounds = options.rounds ?? (options.quick ? 1 : cases[name].rounds);
      const start = performance.now();
      if (index >= rounds || (index && start + lastMs > options.minutes * 60_000)) {
        running.delete(name);
        continue;
      }
      process.stderr.write(`${name}, round ${index + 1} of ${rounds}: `);
      try {
        await runRound(name, index, options, (results.cases[name] ??= {}));
        running.set(name, performance.now() - start);
        process.stderr.write(`${Math.round(running.get(name)! / 1000)} s\n`);
      } catch (error) {
        // The other cases' minutes are not thrown away.
        process.stderr.write(`failed. ${(error as Error).message}\n`);
        failures.push(`${name}: ${(error as Error).message}`);
        running.delete(name);
        delete results.cases[name];
      }
    }
  }
  return results;
}

async function main(): Promise<void> {
  const options = parseOptions(process.argv.slice(2));
  if (options.help) return console.log(USAGE);
  const failures: string[] = [];
  const results = options.from ? readResults(options.from) : await measure(options, failures);
  await print(results);
  if (options.out) await store(results, options.out);
  if (options.write) await publish(results, options.cases);
  if (failures.length) throw new Error(`These cases have no figures:\n${failures.join('\n')}`);
}

// Timers of calls that will never be answered would keep the process alive.
main().then(
  () => process.stdout.write('', () => process.exit()),
  (error: Error) => {
    console.error(`\nThe benchmark failed. ${error.message}`);
    process.exit(1);
  },
);
