import type { Schema } from '../helpers/standard-schema';
import { isRecord } from '../helpers/records';
import type { JsonSchema } from './description';
import { jsonFormOf, richSchemaOf } from './rich-schemas';

type Side = 'input' | 'output';

/** https://standardschema.dev/json-schema */
type Converter = Record<Side, (options: { target: string; libraryOptions?: object }) => unknown>;

interface ZodNode {
  zodSchema: { _zod: { def: ZodDefinition } };
  jsonSchema: JsonSchema;
}

interface ZodDefinition {
  type: string;
  coerce?: boolean;
  keyType?: Schema;
  valueType?: Schema;
  defaultValue?: unknown;
  values?: unknown[];
}

/** How a schema is to be read. */
interface Reading {
  side: Side;
  /** Whether the value travels with `richValues`. */
  isRich: boolean;
  /** The schemas whose conversion has led here. */
  outer: Schema[];
}

const DATE: JsonSchema = { type: 'string', format: 'date-time' };

/** Valibot's transformations that leave a value's type as it is. */
const KEEPS_TYPE = /^(trim|normalize|brand|flavor|readonly|to_\w+_(case|value)$|\w+_items$)/;

/** Zod writes a Set in a default as `{}` and `5n` as 5, and gives up at a BigInt in an example. */
function mendRichValues({ type, defaultValue, values }: ZodDefinition, schema: JsonSchema): void {
  if ('example' in schema) schema.example = jsonFormOf(schema.example);
  if ('examples' in schema) schema.examples = jsonFormOf(schema.examples) as unknown[];
  if (schema.default !== undefined) {
    const isFlattened = typeof schema.default === 'object' && defaultValue !== undefined;
    schema.default = jsonFormOf(isFlattened ? defaultValue : schema.default);
  }
  if (type === 'literal' && values?.every((it) => typeof it === 'bigint')) {
    delete schema.const;
    Object.assign(schema, richSchemaOf('bigint'), { enum: values.map(String) });
  }
}

/**
 * By default, a library gives up on a whole schema for one part that JSON Schema cannot express.
 * With these options only that part is open, and a date is the string that it travels as.
 */
function lenientOptions(vendor: string, reading: Reading): object | undefined {
  const { side, isRich } = reading;
  const rich = (type: string): JsonSchema | undefined => (isRich ? richSchemaOf(type) : undefined);
  const isSent = side === 'output';
  switch (vendor) {
    case 'zod':
      return {
        unrepresentable: 'any',
        override({ zodSchema, jsonSchema }: ZodNode): void {
          const { type, coerce, keyType, valueType } = zodSchema._zod.def;
          if (isRich) mendRichValues(zodSchema._zod.def, jsonSchema);
          if (rich(type)) {
            const parts = [keyType, valueType]
              .filter((it) => !!it)
              .map((it) => partOf(it, reading));
            Object.assign(jsonSchema, richSchemaOf(type, parts));
          } else if (type === 'date' && (isSent || coerce)) Object.assign(jsonSchema, DATE);
        },
      };
    case 'valibot':
      return {
        errorMode: 'ignore',
        overrideSchema: ({ valibotSchema }: { valibotSchema: { type: string } }) =>
          rich(valibotSchema.type) ??
          (isSent && valibotSchema.type === 'date' ? { ...DATE } : undefined),
        overrideAction: ({ valibotAction: it }: { valibotAction: Record<string, string> }) =>
          isSent && it.kind === 'transformation' && !KEEPS_TYPE.test(it.type!) ? {} : undefined,
      };
    case 'arktype':
      return {
        fallback: {
          date: () => rich('date') ?? (isSent ? { ...DATE } : {}),
          domain: ({ base, domain }: { base: JsonSchema; domain: string }) => rich(domain) ?? base,
          proto: ({ base, proto }: { base: JsonSchema; proto: { name: string } }) =>
            rich(proto.name.toLowerCase()) ?? base,
          default: ({ base }: { base: JsonSchema }) => base,
        },
      };
    default:
      return undefined;
  }
}

const SCHEMA_MAPS = ['properties', 'patternProperties', 'dependencies', 'definitions', '$defs'];
const SCHEMA_LISTS = ['items', 'anyOf', 'oneOf', 'allOf'];
const SCHEMAS = ['additionalProperties', 'additionalItems', 'propertyNames', 'contains', 'not'];
const CONDITIONS = ['if', 'then', 'else'];

/** A schema and all those inside it. A `default` or a `const` is data, whatever keys it has. */
export function nodesOf(schema: unknown): JsonSchema[] {
  if (!isRecord(schema)) return [];
  const children = [
    ...SCHEMA_MAPS.flatMap((key) => Object.values(schema[key] ?? {})),
    ...[...SCHEMA_LISTS, ...SCHEMAS, ...CONDITIONS].flatMap((key) => schema[key]),
  ];
  return [schema, ...children.flatMap(nodesOf)];
}

/** Whether a value holds the present time, as a date or in milliseconds or seconds. */
function holdsNow(value: unknown): boolean {
  if (typeof value === 'object') return Object.values(value ?? {}).some(holdsNow);
  const times = typeof value === 'number' ? [value, value * 1000] : [Date.parse(String(value))];
  return times.some((time) => Math.abs(time - Date.now()) < 10_000);
}

/** Zod does not look into a Map or a Set. A reference in a part would point at the wrong root. */
function partOf(schema: Schema, reading: Reading): JsonSchema {
  if (reading.outer.includes(schema)) return {};
  const part = convert(schema, reading);
  for (const node of nodesOf(part)) delete node.$ref;
  delete part.definitions;
  return part;
}

function convert(schema: Schema, { side, isRich, outer }: Reading): JsonSchema {
  const { vendor, jsonSchema } = schema['~standard'] as { vendor: string; jsonSchema?: Converter };
  if (!jsonSchema) return {};
  const reading = { side, isRich, outer: [...outer, schema] };
  const options = { target: 'draft-07', libraryOptions: lenientOptions(vendor, reading) };
  const copyOf = isRich ? jsonFormOf : (it: unknown): unknown => JSON.parse(JSON.stringify(it));
  const run = (): JsonSchema[] => nodesOf(copyOf(jsonSchema[side](options)));

  // A default that a function makes, such as an id or the time, would differ in every document.
  const nodes = run();
  const again = nodes.some((node) => 'default' in node) ? run() : nodes;
  nodes.forEach((node, index) => {
    const isSteady = JSON.stringify(node.default) === JSON.stringify(again[index]?.default);
    if (!isSteady || holdsNow(node.default)) delete node.default;
    delete node.$schema;
    delete node.$id;
  });
  return nodes[0] ?? {};
}

/** What a schema takes or gives, or `{}` if it does not convert. */
export function jsonSchemaOf(schema: Schema, side: Side, isRich = false): JsonSchema {
  try {
    return convert(schema, { side, isRich, outer: [] });
  } catch {
    return {};
  }
}
