// What a run prints: every figure, and the targets that a change should not fall behind.
import { contenders } from '../contenders/list';
import { factor, spread, table } from './cells';
import { type CaseResult, figure, namesIn, ratio, type Results } from './results';
import { settingText } from './setting';
import { targetsOf, verdictOf } from './targets';

function targetTable(results: Results): string {
  const rows = targetsOf(results).flatMap((target) => {
    const { title, wanted, bound, aim, measured, control } = target;
    if (!measured) return [];
    const goal = `${wanted} ${bound}x${aim ? `; aim ${aim}x` : ''}`;
    return [[title, goal, factor(measured, 3), factor(control, 3), verdictOf(target, measured)]];
  });
  return table(['Case', 'Target', 'Measured', 'Control', 'Verdict'], rows);
}

/** A column for each figure of the samples. The first is also given as a ratio to the baseline. */
function caseTable(result: CaseResult): string {
  const names = namesIn(result);
  const baseline = names[0]!;
  const keys = Object.keys(result[baseline]![0]!).filter((key) => key !== 'operations');
  const rows = names.map((name) => [
    contenders[name].label,
    factor(ratio(result, name, baseline, keys[0])),
    ...keys.map((key) => {
      const measured = figure(result, name, key);
      return spread(measured, measured.median < 10 ? 3 : 0);
    }),
  ]);
  return table([`Rounds: ${result[baseline]!.length}`, 'Ratio', ...keys], rows);
}

/** Markdown, by its heading. */
export function detailsOf(results: Results): Record<string, string> {
  const tables = Object.entries(results.cases).map(
    ([name, result]) => [name, caseTable(result)] as const,
  );
  return {
    setting: settingText(results.setting),
    ...Object.fromEntries(tables),
    targets: targetTable(results),
  };
}
