import { isDeepStrictEqual } from 'node:util';
import { type CaseName, cases } from '../cases/list';
import type { Contender } from '../contenders/list';
import type { Setting } from './setting';
import { type Estimate, estimate, type Sample } from './statistics';

/** Each contender's samples, one for each round. The baseline comes first. */
export type CaseResult = Partial<Record<Contender, Sample[]>>;

export interface Results {
  setting: Setting;
  cases: Partial<Record<CaseName, CaseResult>>;
}

export function namesIn(result: CaseResult | undefined): Contender[] {
  return Object.keys(result ?? {}) as Contender[];
}

export function figure(result: CaseResult, name: Contender, key: string): Estimate {
  return estimate(result[name]!.map((sample) => sample[key]!));
}

export const median = (result: CaseResult, name: Contender, key = 'perCpuSecond'): number =>
  figure(result, name, key).median;

/** Taken within each round, so that a slow round cancels out. Undefined if either did not run. */
export function ratio(
  result: CaseResult | undefined,
  name: Contender,
  baseline: Contender,
  key = 'perCpuSecond',
): Estimate | undefined {
  const [own, other] = [result?.[name], result?.[baseline]];
  return own && other && estimate(own.map((sample, round) => sample[key]! / other[round]![key]!));
}

/**
 * The stored results with the cases that were just run in place of their old figures. One that was
 * attempted and failed has none. Figures of another machine or of other versions are not kept.
 */
export function merge(stored: Results, fresh: Results, attempted: CaseName[]): Results {
  const kept = Object.entries(stored.cases).filter(
    ([name]) => name in cases && !attempted.includes(name as CaseName),
  );
  const isComparable = isDeepStrictEqual(
    { ...stored.setting, date: '' },
    { ...fresh.setting, date: '' },
  );
  if (kept.length && !isComparable) {
    throw new Error('The stored results are of another machine or other versions. Run all cases.');
  }
  return { setting: fresh.setting, cases: { ...Object.fromEntries(kept), ...fresh.cases } };
}
