import { parseArgs } from 'node:util';
import { type CaseName, cases } from './cases/list';
import { type Contender, contenders } from './contenders/list';
import { cores } from './load/machine';
import type { RoundOptions } from './load/server-process';

export interface Options extends RoundOptions {
  cases: CaseName[];
  contenders: Contender[];
  rounds: number | undefined;
  minutes: number;
  write: boolean;
  out: string | undefined;
  from: string | undefined;
  help: boolean;
}

export const USAGE = `npm run bench -- [flags]

  --cases a,b        ${Object.keys(cases).join(', ')}
                     A prefix, such as "plain", takes its group.
  --contenders a,b   ${Object.keys(contenders).join(', ')}
                     A case's baseline always runs.
  --rounds n         Fresh processes for each contender
  --minutes n        Leave out the rounds that would end later, but for a case's first
  --length n         Measure n times as long in each round
  --quick            One short round: shows that all works, not how fast
  --cpu-prof         Profile each server's measured part into bench/profiles/
  --heap-snapshot    Snapshot each server's heap into bench/profiles/
  --no-pin           Leave the choice of cores to the scheduler
  --no-build         Run what was built last
  --write            Store the cases in bench/results.json, beside the others there,
                     and rewrite the figures in docs/ and the README
  --out folder       Store any run's results, chart and page there
  --from file        Report stored results, and measure nothing`;

function select<Name extends string>(flag: string, list: string | undefined, all: Name[]): Name[] {
  const words = list?.split(',') ?? all;
  const matches = (name: string, word: string): boolean => `${name}-`.startsWith(`${word}-`);
  const unknown = words.find((word) => !all.some((name) => matches(name, word)));
  if (unknown !== undefined) {
    throw new Error(`--${flag}: "${unknown}" is not known. Known: ${all.join(', ')}`);
  }
  return all.filter((name) => words.some((word) => matches(name, word)));
}

function count(flag: string, text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  throw new Error(`--${flag} takes a whole number above 0, not "${text}"`);
}

export function parseOptions(args: string[]): Options {
  const [text, flag] = [{ type: 'string' }, { type: 'boolean', default: false }] as const;
  const { values } = parseArgs({
    args,
    options: {
      cases: text,
      contenders: text,
      rounds: text,
      minutes: text,
      length: text,
      out: text,
      from: text,
      quick: flag,
      write: flag,
      help: flag,
      'cpu-prof': flag,
      'heap-snapshot': flag,
      'no-pin': flag,
      'no-build': flag,
    },
  });
  const partial = (['contenders', 'quick', 'cpu-prof', 'heap-snapshot'] as const).find(
    (name) => values[name],
  );
  if (values.write && partial) {
    throw new Error(`--write publishes whole, undisturbed cases. With --${partial}, use --out.`);
  }
  return {
    cases: select('cases', values.cases, Object.keys(cases) as CaseName[]),
    contenders: select('contenders', values.contenders, Object.keys(contenders) as Contender[]),
    rounds: count('rounds', values.rounds),
    minutes: count('minutes', values.minutes) ?? Infinity,
    length: count('length', values.length) ?? 1,
    quick: values.quick,
    pin: !values['no-pin'] && cores.length > 1,
    cpuProf: values['cpu-prof'],
    heapSnapshot: values['heap-snapshot'],
    write: values.write,
    out: values.out,
    from: values.from,
    help: values.help,
  };
}
