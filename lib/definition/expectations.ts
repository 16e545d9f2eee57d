import { isRecord, unknownKeyIn } from '../helpers/records';
import { listOf } from './shape';

/** Checks one value; `path` says where it stands. Throws a `Mistake`. */
export type Check = (value: unknown, path: string) => void;

class Mistake extends Error {}

/** Runs a check, and names `where` in front of the mistake that it finds. */
export function verify(where: string, check: Check, value: unknown, path = ''): void {
  try {
    check(value, path);
  } catch (error) {
    if (!(error instanceof Mistake)) throw error;
    // eslint-disable-next-line preserve-caught-error -- the message is all that a Mistake holds
    throw new TypeError(`${where}: ${error.message}`);
  }
}

export function reject(path: string, problem: string): never {
  throw new Mistake(`${path ? JSON.stringify(path) : 'the definition'} ${problem}`);
}

function describe(value: unknown): string {
  if (Array.isArray(value)) return 'an array';
  if (typeof value === 'function') return 'a function';
  if (isRecord(value)) return 'an object';
  return typeof value === 'string' ? JSON.stringify(value) : String(value);
}

export function expecting(expected: string, test: (value: unknown) => boolean): Check {
  return (value, path) => {
    if (!test(value)) reject(path, `must be ${expected}, but is ${describe(value)}`);
  };
}

export const aFunction = expecting('a function', (value) => typeof value === 'function');
export const aBoolean = expecting('true or false', (value) => typeof value === 'boolean');
export const aString = expecting('a string', (value) => typeof value === 'string');
export const anObject = expecting('an object', isRecord);

export function oneOrMany(check: Check): Check {
  return (value, path) => {
    if (!Array.isArray(value)) return check(value, path);
    for (const [index, item] of listOf(value).entries()) check(item, `${path}[${index}]`);
  };
}

export function recordOf(check: (value: unknown, path: string, key: string) => void): Check {
  return (record, path) => {
    anObject(record, path);
    for (const [key, value] of Object.entries(record as object)) {
      check(value, path ? `${path}.${key}` : key, key);
    }
  };
}

/** An object with no keys but these. Each is optional, and `undefined` or `null` leaves it out. */
export function fields(checks: Record<string, Check>): Check {
  const checkEach = recordOf((value, path, key) => {
    if (value !== undefined && value !== null) checks[key]?.(value, path);
  });
  return (record, path) => {
    const unknown = isRecord(record) && unknownKeyIn(record, Object.keys(checks), path);
    if (unknown) throw new Mistake(unknown);
    checkEach(record, path);
  };
}
