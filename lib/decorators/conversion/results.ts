import { EventEmitter } from 'node:events';
import { isBinary } from '../../protocol/snapshot';
import { loadTransformer, loadTransformerRules } from './peers';

type Convert = (value: unknown) => unknown;

export function unchanged(value: unknown): unknown {
  return value;
}

/**
 * Applies class-transformer's `@Exclude` and `@Expose` to what leaves the server, at any depth.
 * Only instances with such rules are handed to it: it calls each function that it finds in an
 * object, and a method may return a timer or a socket by accident.
 */
export function compileExclusion(): Convert {
  const transformer = loadTransformer();
  if (!transformer) return unchanged;
  const rules = loadTransformerRules();
  const ruled = new WeakMap<object, boolean>();

  const hasRules = (prototype: object): boolean => {
    const type = prototype.constructor;
    const found =
      ruled.get(prototype) ??
      (typeof type === 'function' &&
        (rules.getStrategy(type) !== 'none' ||
          rules.getExcludedMetadatas(type).length + rules.getExposedMetadatas(type).length > 0));
    ruled.set(prototype, found);
    return found;
  };

  /** Copies only what holds something to convert. `seen` ends circles among class instances. */
  const convert = (value: unknown, seen?: Map<object, unknown>): unknown => {
    if (typeof value !== 'object' || value === null) return value;
    if (seen?.has(value)) return seen.get(value);
    const prototype = Object.getPrototypeOf(value) as object | null;
    const isArray = Array.isArray(value);
    if (!isArray && prototype && Object.getPrototypeOf(prototype)) {
      if (hasRules(prototype)) return transformer.instanceToPlain(value);
      if ('toJSON' in value || isBinary(value) || value instanceof EventEmitter) return value;
      seen ??= new Map();
    }
    seen?.set(value, value);
    const source = value as Record<string | number, unknown>;
    let result = source;
    for (const key of isArray ? value.keys() : Object.keys(value)) {
      const item = source[key];
      const converted = convert(item, seen);
      if (Object.is(converted, item)) continue;
      if (result === source) result = (isArray ? [...value] : { ...value }) as typeof source;
      result[key] = converted;
    }
    seen?.set(value, result);
    return result;
  };
  return (value) => convert(value);
}
