import { match, pathToRegexp } from 'path-to-regexp';

export type Params = Readonly<Record<string, string | string[] | undefined>>;

/** The names that a dynamic controller serves. */
export interface Pattern {
  /** Equal for two patterns that match the same names. */
  readonly regexp: RegExp;
  paramsOf(name: string): Params | undefined;
}

/** Bounds the work that a client's choice of name can cause in the application's RegExp. */
const MAX_NAME_LENGTH = 1000;

/** RegExps that match one name in its spellings, so that a client cannot open names without end. */
export const singleNamePatterns = new WeakSet<RegExp>();

export function withSlash(name: string): string {
  return name.startsWith('/') ? name : `/${name}`;
}

/** A colon inside a word, as in `/chat:lobby` or `/café:lobby`, is part of an ordinary name. */
function isDynamic(name: string): boolean {
  return /[^A-Za-z0-9\u0080-\uffff]:[A-Za-z_$"]|\/\*[A-Za-z_$"]/.test(name);
}

function bounded(regexp: RegExp, paramsOf: (name: string) => Params | undefined): Pattern {
  return {
    regexp,
    paramsOf(name) {
      try {
        const params = name.length <= MAX_NAME_LENGTH ? paramsOf(name) : undefined;
        return params && Object.freeze({ ...params });
      } catch (error) {
        if ((error as Error).name === 'URIError') return undefined;
        throw error;
      }
    },
  };
}

/** The pattern that a namespace stands for, or nothing for a fixed name. */
export function patternOf(namespace: string | RegExp): Pattern | undefined {
  if (typeof namespace !== 'string') {
    // With these flags, a match would depend on the one before it.
    const regexp = new RegExp(namespace.source, namespace.flags.replace(/[gy]/g, ''));
    return bounded(regexp, (name) => {
      const found = regexp.exec(name);
      return found ? (found.groups ?? {}) : undefined;
    });
  }
  if (!isDynamic(namespace)) return undefined;
  const options = { sensitive: true, trailing: false };
  const matches = match(namespace, options);
  return bounded(pathToRegexp(namespace, options).regexp, (name) => {
    const found = matches(name);
    return found ? found.params : undefined;
  });
}
