/* eslint-disable @typescript-eslint/no-require-imports -- only programs that come from socket-controllers load it */
import type * as PathToRegexp from 'path-to-regexp-6';
import { singleNamePatterns } from '../../server/front-end';

// socket-controllers reads each name as a pattern of path-to-regexp 6, in any case and with or
// without a closing slash.

/** The names that a controller or a middleware is for. */
export interface Names {
  /** Never matches `/`, which only that very name stands for. */
  regexp: RegExp;
  /** The values as they stand in the name, not decoded. A RegExp has none. */
  paramsOf(name: string): Record<string, string>;
}

function exceptMain(regexp: RegExp): RegExp {
  const flags = regexp.flags.replace(/[gy]/g, '');
  const stateless = new RegExp(regexp.source, flags);
  return stateless.test('/') ? new RegExp(`^(?!\\/$)[^]*?(?:${regexp.source})`, flags) : stateless;
}

export function namesFor(namespace: string | RegExp): Names {
  if (typeof namespace !== 'string') return { regexp: exceptMain(namespace), paramsOf: () => ({}) };
  const { pathToRegexp } = require('path-to-regexp-6') as typeof PathToRegexp;
  const keys: PathToRegexp.Key[] = [];
  let regexp: RegExp;
  try {
    regexp = exceptMain(pathToRegexp(namespace, keys));
  } catch (cause) {
    const problem = `${JSON.stringify(namespace)} is no pattern: ${(cause as Error).message}`;
    throw new TypeError(`new SocketControllers(): ${problem}`, { cause });
  }
  if (!keys.length) singleNamePatterns.add(regexp);
  return {
    regexp,
    paramsOf(name) {
      const values = regexp.exec(name) ?? [];
      return Object.fromEntries(keys.map((key, index) => [key.name, values[index + 1]!]));
    },
  };
}
