import type { Estimate } from './statistics';

export function number(value: number, digits = 0): string {
  const format = { minimumFractionDigits: digits, maximumFractionDigits: digits };
  return value.toLocaleString('en-US', format);
}

export function spread({ median, low, high }: Estimate, digits = 0, unit = ''): string {
  const [from, to] = [number(low, digits), number(high, digits)];
  return number(median, digits) + unit + (from === to ? '' : ` (${from}–${to})`);
}

export function factor(estimate: Estimate | undefined, digits = 2): string {
  return estimate ? spread(estimate, digits, 'x') : '';
}

/** A Markdown table whose first column is text. Empty if it has no rows. */
export function table(head: string[], rows: string[][]): string {
  if (!rows.length) return '';
  const rule = head.map((_, column) => (column ? '--:' : '---'));
  return [head, rule, ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}
