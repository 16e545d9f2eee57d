import { isRecord, unknownKeyIn } from '../helpers/records';
import { isCursor, isWindow, MAX_WINDOW } from '../protocol/frames';

/** Throws a `TypeError` that names the key which is unknown, or whose value is wrong. */
export function checkOptions(options: unknown, known: string[]): void {
  if (!isRecord(options)) throw new TypeError(`Expected an object with ${known.join(', ')}`);
  const expect = (key: string, isValid: (value: unknown) => boolean, what: string): void => {
    if (options[key] === undefined || isValid(options[key])) return;
    throw new TypeError(`"${key}" must be ${what}`);
  };
  const unknown = unknownKeyIn(options, known);
  if (unknown) throw new TypeError(unknown);
  expect('timeout', (it) => typeof it === 'number' && it > 0, 'a number above 0');
  expect('window', isWindow, `an integer from 1 to ${MAX_WINDOW}`);
  expect('cursor', isCursor, 'a number from 0, or a short string');
}
