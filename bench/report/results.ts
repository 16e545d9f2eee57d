import type { CaseName } from '../cases/list';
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
