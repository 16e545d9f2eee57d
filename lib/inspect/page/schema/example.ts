import { isPlain } from '../../../protocol/changes/equality';
import type { JsonSchema, Subschema } from '../../description';
import { exampleString } from './example-string';
import { merge, resolve } from './resolve';

/** Past this many values, what is optional is left out: schemas that refer to each other grow fast. */
const FULL_VALUES = 100;
const MAX_VALUES = 5000;

function exampleNumber(schema: JsonSchema, variant: number): number {
  const { minimum = -Infinity, exclusiveMinimum: above = -Infinity } = schema;
  const { maximum = Infinity, exclusiveMaximum: below = Infinity } = schema;
  const step = schema.multipleOf ?? (schema.type === 'integer' ? 1 : undefined);
  const [low, high] = [Math.max(minimum, above), Math.min(maximum, below)];
  const near = high <= 1 ? [high, high - 1] : [low, low + 1];
  const candidates = [1, ...near, (low + high) / 2].flatMap((value) => {
    if (!step) return value;
    const count = Math.ceil(value / step);
    return [count, count + 1, count - 1].map((it) => Number((it * step).toPrecision(15)));
  });
  const fits = (it: number): boolean => it >= minimum && it > above && it <= maximum && it < below;
  const first = candidates.find(fits) ?? 0;
  const shift = variant * (step ?? 1);
  return [first + shift, first - shift].find(fits) ?? first;
}

/** A value that the schema itself names, in its JSON form. */
function givenIn(schema: JsonSchema, variant: number): unknown {
  if ('const' in schema) return schema.const;
  if (schema.examples?.[variant] !== undefined) return schema.examples[variant];
  if (schema.default !== undefined && !variant) return schema.default;
  return schema.enum?.[variant % schema.enum.length];
}

/** Makes values for one schema. `undefined` stands for none, and `variant` asks for another one. */
class Examples {
  #count = 0;

  constructor(private readonly root: JsonSchema) {}

  make(source: Subschema, before: string[], variant = 0): unknown {
    const [schema, trail] = resolve(source, this.root, before);
    if (!schema || this.#count++ > MAX_VALUES) return undefined;
    const given = givenIn(schema, variant);
    if (given !== undefined) return this.#revived(given, schema);
    if (schema['x-rich']) return this.#rich(schema, trail, variant);

    const { anyOf, oneOf, ...common } = schema;
    const types = Array.isArray(schema.type) ? schema.type.map((type) => ({ type })) : undefined;
    const branches: Subschema[] | undefined = anyOf ?? oneOf ?? types;
    if (branches) return this.#firstOf(branches, common, trail, variant);

    switch (schema.type ?? (schema.properties && 'object')) {
      case 'string':
        return exampleString(schema, variant);
      case 'number':
      case 'integer':
        return exampleNumber(schema, variant);
      case 'boolean':
        return !variant;
      case 'array':
        return this.#array(schema, trail);
      case 'object':
        return this.#object(schema, trail, variant);
      default:
        return null;
    }
  }

  #rich(schema: JsonSchema, trail: string[], variant: number): unknown {
    const type = schema['x-rich'];
    if (type === 'Date') return new Date(exampleString(schema, variant));
    if (type === 'BigInt') return BigInt(1 + variant);
    const items = this.#array(schema, trail);
    return type === 'Map' ? new Map(items as [unknown, unknown][]) : new Set(items);
  }

  /** A JSON form, with rich values where the schema has them. */
  #revived(value: unknown, source: Subschema = true, before: string[] = []): unknown {
    const [schema, trail] = resolve(source, this.root, before);
    if (!schema) return value;
    const {
      'x-rich': type,
      items,
      additionalItems,
      properties = {},
      additionalProperties,
    } = schema;
    const branches = schema.anyOf ?? schema.oneOf;
    if (branches) return branches.reduce((it, branch) => this.#revived(it, branch, trail), value);
    if (typeof value === 'string') {
      if (type === 'Date' && !Number.isNaN(Date.parse(value))) return new Date(value);
      return type === 'BigInt' && /^-?\d+$/.test(value) ? BigInt(value) : value;
    }
    if (Array.isArray(value)) {
      const list = value.map((it, at) =>
        this.#revived(it, Array.isArray(items) ? (items[at] ?? additionalItems) : items),
      );
      if (type === 'Map' && list.every(Array.isArray)) return new Map(list as [unknown, unknown][]);
      return type === 'Set' ? new Set(list) : list;
    }
    if (!isPlain(value)) return value;
    return Object.fromEntries(
      Object.entries(value).map(([key, it]) => [
        key,
        this.#revived(it, Object.hasOwn(properties, key) ? properties[key] : additionalProperties),
      ]),
    );
  }

  /** The first branch that has a value. `null` says least, so it is the last resort. */
  #firstOf(branches: Subschema[], common: JsonSchema, trail: string[], variant: number): unknown {
    let fallback: null | undefined;
    for (const branch of branches) {
      const [schema, followed] = resolve(branch, this.root, trail);
      const value = schema && this.make(merge(common, schema), followed, variant);
      if (value === null) fallback = null;
      else if (value !== undefined) return value;
    }
    return fallback;
  }

  #array(schema: JsonSchema, trail: string[]): unknown[] | undefined {
    const { items = true, additionalItems = true, minItems = 0, maxItems = Infinity } = schema;
    const [fixed, rest] = Array.isArray(items) ? [items, additionalItems] : [[], items];
    const wanted = fixed.length || Number(this.#count < FULL_VALUES);
    const values: unknown[] = [];
    while (values.length < Math.min(Math.max(minItems, wanted), maxItems)) {
      const index = values.length;
      const value = this.make(fixed[index] ?? rest, trail, schema.uniqueItems ? index : 0);
      if (value === undefined) return index < minItems ? undefined : values;
      values.push(value);
    }
    return values;
  }

  #object(schema: JsonSchema, trail: string[], variant: number): object | undefined {
    const { required = [], additionalProperties = true, propertyNames = true } = schema;
    const properties = new Map(Object.entries(schema.properties ?? {}));
    const values = new Map<string, unknown>();
    for (const key of new Set([...properties.keys(), ...required])) {
      const isRequired = required.includes(key);
      if (!isRequired && this.#count >= FULL_VALUES) continue;
      const value = this.make(properties.get(key) ?? additionalProperties, trail, variant);
      if (value === undefined && isRequired) return undefined;
      // An optional `null` may stand for a type that JSON lacks, which would be refused.
      if (isRequired || (value !== undefined && value !== null)) values.set(key, value);
    }
    const missing = (schema.minProperties ?? 0) - values.size;
    for (let index = 0; index < missing; index++) {
      const key = this.make({ type: 'string', allOf: [propertyNames] }, trail, index);
      values.set(String(key), this.make(additionalProperties, trail));
    }
    return Object.fromEntries(values);
  }
}

/** A value that the schema allows, with its optional keys filled in. `null` if none is found. */
export function exampleOf(schema: JsonSchema): unknown {
  return new Examples(schema).make(schema, ['#']) ?? null;
}
