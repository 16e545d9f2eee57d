/** The part of https://standardschema.dev that is used here. Zod, Valibot and ArkType provide it. */
export interface Schema<Input = unknown, Output = Input> {
  readonly '~standard': {
    readonly version: 1;
    readonly vendor: string;
    readonly validate: (value: unknown) => SchemaResult<Output> | Promise<SchemaResult<Output>>;
    readonly types?: { readonly input: Input; readonly output: Output } | undefined;
  };
}

export type SchemaResult<Output = unknown> =
  | { readonly value: Output; readonly issues?: undefined }
  | { readonly issues: readonly SchemaIssue[] };

export interface SchemaIssue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
}

/** An ArkType schema is a function, so anything may be one. */
export function isSchema(value: unknown): value is Schema {
  return typeof (value as Partial<Schema> | null)?.['~standard']?.validate === 'function';
}

type Side = 'input' | 'output';

/** What a schema takes (`'input'`) or gives (`'output'`). */
export type SchemaType<S, Which extends Side> =
  S extends Schema<unknown, unknown> ? NonNullable<S['~standard']['types']>[Which] : never;

/** The argument list that one schema, or an array of them, describes. */
export type SchemaArguments<S, Which extends Side> =
  S extends Schema<unknown, unknown>
    ? [input: SchemaType<S, Which>]
    : S extends readonly unknown[]
      ? { -readonly [K in keyof S]: SchemaType<S[K], Which> }
      : never;
