import { isMap, isSet } from 'node:util/types';
import { ControllerError } from '../../protocol/errors';
import { isPlain } from '../../protocol/changes/equality';
import type { BodyType, Class, Key } from '../metadata/records';
import { requireTransformer } from './peers';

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

/** class-transformer turns a Set into an array, and drops a Map's values. Mends `made` in place. */
function restoreCollections(made: unknown, sent: unknown): unknown {
  if (made === sent || typeof made !== 'object' || !made) return made;
  if (isMap(sent)) {
    // One that has values is the work of a `@Transform`.
    const isEmptied =
      isMap(made) && made.size === sent.size && [...made.values()].every((it) => it === undefined);
    return isEmptied ? sent : made;
  }
  if (isSet(sent)) {
    return Array.isArray(made) ? new Set(restoreCollections(made, [...sent]) as unknown[]) : made;
  }
  if (!isPlain(sent) && !Array.isArray(sent)) return made;
  for (const [key, part] of Object.entries(sent)) {
    if (typeof part !== 'object' || !Object.hasOwn(made, key)) continue;
    const madePart: unknown = Reflect.get(made, key);
    const restored = restoreCollections(madePart, part);
    if (restored !== madePart) Reflect.set(made, key, restored);
  }
  return made;
}

/** Makes an instance of an object, and instances of an array's objects. */
export function compileConversion(
  where: string,
  type: Class<unknown>,
  otherFix: string,
  options?: object,
): (value: unknown) => unknown {
  const transformer = requireTransformer(`${where} is a ${type.name}, and making one`, otherFix);
  const convert = (value: unknown): unknown => {
    // A middleware may have made the instance already.
    if (!isPlainData(value) || value instanceof type) return value;
    try {
      return restoreCollections(transformer.plainToInstance(type, value, options), value);
    } catch (cause) {
      if (cause instanceof ControllerError) throw cause;
      const details = [{ path: [], message: 'The value could not be converted' }];
      const error = new ControllerError('INVALID_INPUT', 'Invalid input', details);
      throw Object.assign(error, { cause });
    }
  };
  return (value) => (Array.isArray(value) ? value.map(convert) : convert(value));
}
