import { EventEmitter } from 'node:events';
import { isMap, isNativeError, isSet } from 'node:util/types';
import { getOrMake } from '../../helpers/collections';
import { INTERNAL } from '../../protocol/errors';
import { isBinary } from '../../protocol/snapshot';
import type { ConversionOptions } from '../metadata/records';
import { loadInternals, loadTransformer, requireTransformer } from './peers';

export type Convert = (value: unknown) => unknown;

/** How what a method returns or throws becomes data, given the options of the decorator that sends it. */
export interface Conversions {
  ofResult(options: ConversionOptions): Convert;
  ofAnswer(options: ConversionOptions): Convert;
  ofFailure(options: ConversionOptions): Convert;
}

export function unchanged(value: unknown): unknown {
  return value;
}

/**
 * Applies class-transformer's `@Exclude` and `@Expose` to what leaves the server, at any depth.
 * Only instances with such rules are handed to it: it calls each function that it finds in an
 * object, and a method may return a timer or a socket by accident.
 */
function compileExclusion(): Convert {
  const transformer = loadTransformer();
  if (!transformer) return unchanged;
  const rules = loadInternals(transformer).defaultMetadataStorage;
  const ruled = new WeakMap<object, boolean>();

  const hasRules = (prototype: object): boolean => {
    const type = prototype.constructor;
    return getOrMake(
      ruled,
      prototype,
      () =>
        typeof type === 'function' &&
        (rules.getStrategy(type) !== 'none' ||
          rules.getExcludedMetadatas(type).length + rules.getExposedMetadatas(type).length > 0),
    );
  };

  /** Copies only what holds something to convert. `seen` ends circles among class instances. */
  const convert = (value: unknown, seen?: Map<object, unknown>): unknown => {
    if (typeof value !== 'object' || value === null) return value;
    if (seen?.has(value)) return seen.get(value);
    const prototype = Object.getPrototypeOf(value) as object | null;
    const isArray = Array.isArray(value);
    if (!isArray && prototype && Object.getPrototypeOf(prototype)) {
      if (hasRules(prototype)) return transformer.instanceToPlain(value);
      if (isMap(value) || isSet(value)) return convertItems(value, seen ?? new Map());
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

  /** With `richValues`, what a Map or a Set holds leaves the server too. */
  const convertItems = (value: Iterable<unknown>, seen: Map<object, unknown>): unknown => {
    seen.set(value, value);
    const items = [...value];
    const converted = convert(items, seen) as [unknown, unknown][];
    if (converted === items) return value;
    const copy = isMap(value) ? new Map(converted) : new Set(converted);
    if ('toJSON' in value) Object.assign(copy, { toJSON: value.toJSON });
    seen.set(value, copy);
    return copy;
  };
  return (value) => convert(value);
}

export function isError(value: unknown): boolean {
  return value instanceof Error || isNativeError(value);
}

/** An error's message. One that quotes a stack, as a wrapped error's may, is cut off before it. */
export function messageOf(error: unknown): string {
  const message = typeof error === 'string' ? error : (error as Error | null)?.message;
  if (typeof message !== 'string') return INTERNAL.message;
  return message.split(/\n(?:[ \t]+at |Require stack:)/, 1)[0]!;
}

/** `isOn` is the server's setting, which a decorator's options override. */
export function standardConversions(isOn: boolean): Conversions {
  let exclusion: Convert | undefined;
  const ofResult = ({ transform, transformOptions }: ConversionOptions): Convert => {
    if (!(transform ?? (isOn || transformOptions))) return unchanged;
    if (!transformOptions) return (exclusion ??= compileExclusion());
    const transformer = requireTransformer('The option transformOptions', 'leave the option out');
    return (value) => transformer.instanceToPlain(value, transformOptions);
  };
  const ofFailure = (options: ConversionOptions): Convert => {
    // A thrown object may hold anything, so it is sent only where the decorator says how.
    if (options.transform === undefined && !options.transformOptions) return messageOf;
    const convert = ofResult(options);
    return (error) => (isError(error) ? messageOf(error) : convert(error));
  };
  return { ofResult, ofAnswer: ofResult, ofFailure };
}
