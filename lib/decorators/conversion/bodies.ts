import { isMap, isSet } from 'node:util/types';
import { ControllerError } from '../../protocol/errors';
import { isPlain } from '../../protocol/changes/equality';
import type { BodyType, Class, Key } from '../metadata/records';
import { loadInternals, requireTransformer, type Transformer } from './peers';

// The type of a `@MessageBody` parameter, and the conversion of an argument to it.

/** Throws if the compiler has recorded no types, and says what would make it. */
export function declaredType(
  where: string,
  owner: object,
  key: Key,
  position: number,
  otherFix: string,
): Class<unknown> {
  const { getOwnMetadata } = Reflect as { getOwnMetadata?(...args: unknown[]): unknown };
  const types = getOwnMetadata?.('design:paramtypes', owner, key) as Class[] | undefined;
  if (types) return types[position] ?? Object;
  const fix = getOwnMetadata
    ? 'Set "emitDecoratorMetadata": true in tsconfig.json, and import "reflect-metadata" before ' +
      'the class. esbuild and tsx never emit this metadata.'
    : 'Install reflect-metadata and import it before the class; it also needs ' +
      '"emitDecoratorMetadata", which esbuild and tsx ignore.';
  throw new TypeError(
    `${where} has no recorded type. ${fix} ` +
      `Or name the type, as in @MessageBody(0, Type), or ${otherFix}.`,
  );
}

export function itemTypeOf(type: BodyType): Class<unknown> {
  return typeof type === 'function' ? type : type[0];
}

/** `Object` stands for an interface, a union or `any`. */
export function isBuiltIn(type: Class<unknown>): boolean {
  return (globalThis as Record<string, unknown>)[type.name] === type;
}

/** False for binary data and rich values, of which no instance is made. */
export function isPlainData(value: unknown): boolean {
  return isPlain(value);
}

const PLAIN_TO_CLASS = 0;

/** As `plainToInstance`, which would turn a Set into an array, and drop a Map's values. */
function instanceMaker(
  transformer: Transformer,
  type: Class<unknown>,
  options?: object,
): (plain: unknown) => unknown {
  class Executor extends loadInternals(transformer).TransformOperationExecutor {
    override transform(source: unknown, value: unknown, as: unknown, ...rest: unknown[]): unknown {
      // `@Type` names the items' class, but an implicit conversion names the collection's.
      const itemType = as === Map || as === Set ? undefined : as;
      const convert = (item: unknown): unknown => this.transform(undefined, item, itemType);
      if (isSet(value)) return new Set([...value].map(convert));
      if (isMap(value)) return new Map([...value].map(([key, item]) => [key, convert(item)]));
      return super.transform(source, value, as, ...rest);
    }
  }
  // Its other options are off by default.
  const settings = { exposeUnsetFields: true, ...options };
  return (plain) => new Executor(PLAIN_TO_CLASS, settings).transform(undefined, plain, type);
}

/** Makes an instance of an object, and instances of an array's objects. */
export function compileConversion(
  where: string,
  type: Class<unknown>,
  otherFix: string,
  options?: object,
): (value: unknown) => unknown {
  const transformer = requireTransformer(`${where} is a ${type.name}, and making one`, otherFix);
  const makeInstance = instanceMaker(transformer, type, options);
  const convert = (value: unknown): unknown => {
    // A middleware may have made the instance already.
    if (!isPlainData(value) || value instanceof type) return value;
    try {
      return makeInstance(value);
    } catch (cause) {
      if (cause instanceof ControllerError) throw cause;
      const details = [{ path: [], message: 'The value could not be converted' }];
      const error = new ControllerError('INVALID_INPUT', 'Invalid input', details);
      throw Object.assign(error, { cause });
    }
  };
  return (value) => (Array.isArray(value) ? value.map(convert) : convert(value));
}
