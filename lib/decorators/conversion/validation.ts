import type { Schema, SchemaIssue, SchemaResult } from '../../helpers/standard-schema';
import { compileConversion, isBuiltIn, isPlainData, itemTypeOf } from './bodies';
import type { BodyType, Class } from '../metadata/records';
import { loadValidator, type Violation } from './peers';

type Path = (string | number)[];
type Check = [expected: string, test: (value: unknown) => boolean];
type Validate = (value: unknown, path: Path) => SchemaResult | Promise<SchemaResult>;

interface Options {
  isRich: boolean | undefined;
  /** Each library's own. */
  validator: object;
  transformer: object | undefined;
}

export const OPT_OUT = 'exempt the method with { validate: false }';

const SIMPLE_TYPES = new Map<unknown, Check>([
  [String, ['a string', (value) => typeof value === 'string']],
  [Number, ['a number', (value) => typeof value === 'number']],
  [Boolean, ['true or false', (value) => typeof value === 'boolean']],
  [Buffer, ['binary data', (value) => Buffer.isBuffer(value)]],
]);

/** Without `richValues`, no client could send one. */
const RICH_TYPES = new Map<unknown, Check>([
  [Date, ['a Date', (value) => value instanceof Date && !Number.isNaN(value.getTime())]],
  [BigInt, ['a BigInt', (value) => typeof value === 'bigint']],
]);

function expected(what: string, path: Path): SchemaResult {
  return { issues: [{ path, message: `Expected ${what}` }] };
}

function issuesOf(violations: Violation[], path: Path, inArray = false): SchemaIssue[] {
  return violations.flatMap(({ property, value, constraints = {}, children = [] }) => {
    const here = property === undefined ? path : [...path, inArray ? Number(property) : property];
    const own = Object.values(constraints).map((message) => ({ path: here, message }));
    return [...own, ...issuesOf(children, here, Array.isArray(value))];
  });
}

export function hasRules(type: Class<unknown>): boolean {
  const storage = loadValidator()?.getMetadataStorage();
  return !!storage?.getTargetValidationMetadatas(type, '', true, false).length;
}

function forClass(where: string, type: Class<unknown>, options: Options): Validate {
  const validator = loadValidator();
  if (!validator) {
    throw new Error(`${where} cannot be validated: install class-validator, or ${OPT_OUT}.`);
  }
  if (!hasRules(type)) {
    throw new TypeError(
      `${where} cannot be validated: ${type.name} has no class-validator rules. ` +
        `Add some, or ${OPT_OUT}.`,
    );
  }
  const convert = compileConversion(where, type, OPT_OUT, options.transformer);
  return async (plain, path) => {
    // class-validator finds no fault in a string or an array, since neither has any rules.
    if (!isPlainData(plain)) return expected('an object', path);
    const value = convert(plain);
    const violations = await validator.validate(value, options.validator);
    return violations.length ? { issues: issuesOf(violations, path) } : { value };
  };
}

function forOne(where: string, type: Class<unknown>, options: Options): Validate {
  if (!isBuiltIn(type)) return forClass(where, type, options);
  const simple = SIMPLE_TYPES.get(type) ?? (options.isRich && RICH_TYPES.get(type));
  if (simple) return (value, path) => (simple[1](value) ? { value } : expected(simple[0], path));
  throw new TypeError(
    `${where} cannot be validated: at run time its type is only ${type.name}. Declare a class ` +
      `(not an interface, a union or a type-only import), name one as in ` +
      `@MessageBody(0, Type) or @MessageBody(0, [Item]), or ${OPT_OUT}.`,
  );
}

function forArray(validateItem: Validate): Validate {
  return async (list, path) => {
    if (!Array.isArray(list)) return expected('an array', path);
    const value = [];
    // Stopping at the first bad item bounds the work that a long list of them can cause.
    for (const [index, item] of list.entries()) {
      const result = await validateItem(item, [...path, index]);
      if (result.issues) return result;
      value.push(result.value);
    }
    return { value };
  };
}

/** The schema of one argument. Throws if there is nothing to check it against. */
export function schemaFor(where: string, type: BodyType, options: Options, path: Path): Schema {
  const one = forOne(where, itemTypeOf(type), options);
  const validate = typeof type === 'function' ? one : forArray(one);
  return {
    '~standard': { version: 1, vendor: 'class-validator', validate: (it) => validate(it, path) },
  };
}
