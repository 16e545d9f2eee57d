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

async function runCase(caseName: CaseName, options: Options): Promise<CaseResult> {
  const names = contendersOf(caseName, options);
  const rounds = options.rounds ?? (options.quick ? 1 : cases[caseName].rounds);
  const result: CaseResult = Object.fromEntries(names.map((name) => [name, []]));
  const start = Date.now();
  process.stderr.write(`${caseName} `);
  for (let index = 0; index < rounds; index++) {
    const contenders = rotate(names, index);
    const samples = await cases[caseName].run({ caseName, index, contenders, options });
    contenders.forEach((name, position) => result[name]!.push(samples[position]!));
    process.stderr.write('.');
  }
  process.stderr.write(` ${Math.round((Date.now() - start) / 1000)} s\n`);
  return result;
}

async function measure(options: Options, failures: string[]): Promise<Results> {
  for (const name of options.cases) {
    requireOpenFiles(cases[name].sockets(contendersOf(name, options).length, options.quick), name);
  }
  const results: Results = { setting: describeSetting(options), cases: {} };
  for (const name of options.cases) {
    try {
      results.cases[name] = await runCase(name, options);
    } catch (error) {
      // The other cases' minutes are not thrown away.
      process.stderr.write('failed\n');
      failures.push(`${name}: ${(error as Error).message}`);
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
