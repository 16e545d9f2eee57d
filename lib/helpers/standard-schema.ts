/** The part of https://standardschema.dev that is used here. Zod, Valibot and ArkType provide it. */
export interface Schema<Input = unknown, Output = Input> {
  readonly '~standard': {
    readonly version: 1;
    readonly vendor: string;
    /** Gives the parsed value, or what is wrong with the given one. */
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

/**
 * What a schema takes (`'input'`) or gives (`'output'`).
 *
 * @example
 * type Changes = SchemaType<typeof changesSchema, 'output'>;
 */
export type SchemaType<S, Which extends Side> = Which extends 'input' ? Takes<S> : Gives<S>;

// The compiler relates two open conditions only if they ask the same. These ask what `z.input` and
// `z.output` do, so that in a generic function a handler's parameter is a `z.output<S>`.
/* eslint-disable @typescript-eslint/no-explicit-any */
type Takes<S> = S extends { _zod: { input: any } } ? S['_zod']['input'] : Declared<S, 'input'>;
type Gives<S> = S extends { _zod: { output: any } } ? S['_zod']['output'] : Declared<S, 'output'>;
/* eslint-enable @typescript-eslint/no-explicit-any */

type Declared<S, Which extends Side> =
  S extends Schema<unknown, unknown> ? NonNullable<S['~standard']['types']>[Which] : unknown;

/**
 * The argument list that one schema, or an array of them, describes.
 *
 * @example
 * type Move = SchemaArguments<[z.ZodNumber, z.ZodString], 'input'>; // [number, string]
 */
export type SchemaArguments<S, Which extends Side> = S extends readonly unknown[]
  ? { -readonly [K in keyof S]: SchemaType<S[K], Which> }
  : [input: SchemaType<S, Which>];

/** Matches anything, and infers `Iterate` from a list. */
type MaybeList<Iterate, List = { [Symbol.iterator]: Iterate }> = [Iterate] extends [never]
  ? List
  : unknown;

/**
 * What a method's `input` gives to its handler. Asking whether that is a list would stay open if
 * its type is a type parameter, so this infers the answer, and a generic function can make a method.
 */
export type ParsedInput<Method> = Method extends { input: infer S & MaybeList<infer Iterate> }
  ? unknown extends Iterate
    ? [input: Gives<S>]
    : Extract<SchemaArguments<S, 'output'>, unknown[]>
  : never;
