import type { Schema, SchemaIssue, SchemaResult } from './standard-schema';

// Zod's Standard Schema entry first tries a synchronous parse, and drops the promise that an async
// refinement returns there. If that promise rejects, the process ends; either way, the refinement
// runs twice. So a Zod schema that runs the application's code is parsed asynchronously at once.

interface ZodSchema extends Schema {
  safeParseAsync?(
    value: unknown,
  ): Promise<{ success: boolean; data?: unknown; error?: { issues: SchemaIssue[] } }>;
  /** Zod 4 describes each schema and check here, for libraries to read. */
  _zod?: { def: Record<string, unknown> };
}

const RUNS_CODE: ReadonlySet<unknown> = new Set(['custom', 'transform', 'lazy', 'promise']);

function mayBeAsync(node: unknown, seen: Set<unknown>): boolean {
  if (typeof node !== 'object' || node === null || seen.has(node)) return false;
  seen.add(node);
  const def = (node as ZodSchema)._zod?.def;
  if (def && (RUNS_CODE.has(def.type) || RUNS_CODE.has(def.check) || def.transform)) return true;
  // Reading a default would run the application's function for it.
  const parts = (def ?? node) as Record<string, unknown>;
  return Object.keys(parts).some(
    (key) => key !== (def && 'defaultValue') && mayBeAsync(parts[key], seen),
  );
}

const verdicts = new WeakMap<Schema, boolean>();

/** Nothing, unless `schema` is a Zod schema that may be asynchronous. */
export function parseWithZodAsync(
  schema: ZodSchema,
  value: unknown,
): Promise<SchemaResult> | undefined {
  let isAsync = verdicts.get(schema);
  if (isAsync === undefined) {
    isAsync =
      schema['~standard'].vendor === 'zod' && (!schema._zod || mayBeAsync(schema, new Set()));
    verdicts.set(schema, isAsync);
  }
  if (!isAsync) return undefined;
  return schema
    .safeParseAsync?.(value)
    .then(({ data, error }) => (error ? { issues: error.issues } : { value: data }));
}
