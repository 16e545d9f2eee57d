import { isRecord, unknownKeyIn } from '../helpers/records';
import { LONGEST_DELAY } from '../helpers/timers';

/** What an option must be, in words and as a test. */
export type Rule = readonly [expected: string, test: (value: unknown) => boolean];

/** Whether a value can name a user, a member or a scope. */
export function isName(value: unknown): value is string | number {
  return typeof value === 'string' || Number.isFinite(value);
}

/** Names the kind of a value, which may be a secret, for an error's message. */
export function kindOf(value: unknown): string {
  if (value === null || value === undefined || Number.isNaN(value)) return String(value);
  if (value instanceof Promise) return 'a promise';
  if (Array.isArray(value)) return 'an array';
  return typeof value === 'object' ? 'an object' : `a ${typeof value}`;
}

export const aFunction: Rule = ['a function', (value) => typeof value === 'function'];

export const aDelay: Rule = [
  `a number of milliseconds from 10 to ${LONGEST_DELAY}`,
  (value) => typeof value === 'number' && value >= 10 && value <= LONGEST_DELAY,
];

/** Throws a `TypeError` that names `where` and the option at fault. */
export function checkOptions(
  where: string,
  options: unknown,
  rules: Record<string, Rule>,
  required: string[] = [],
): void {
  const known = Object.keys(rules);
  if (!isRecord(options)) throw new TypeError(`${where} takes an object with ${known.join(', ')}`);
  const unknown = unknownKeyIn(options, known);
  if (unknown) throw new TypeError(`${where}: ${unknown}`);
  for (const key of new Set([...Object.keys(options), ...required])) {
    const [value, [expected, test]] = [options[key], rules[key]!];
    // An import that came back undefined must not switch validation off.
    const mayBeAbsent = key !== 'input' && !required.includes(key);
    if (test(value) || (value === undefined && mayBeAbsent)) continue;
    throw new TypeError(`${where}: "${key}" must be ${expected}, but is ${kindOf(value)}`);
  }
}
