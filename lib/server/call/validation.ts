import type { OneOrMany } from '../../definition/shape';
import type { Schema, SchemaIssue, SchemaResult } from '../../helpers/standard-schema';
import { isThenable } from '../../helpers/thenable';
import { quote, Refusal } from '../support/failures';
import { whenReady } from '../support/hooks';
import { parseWithZodAsync } from './zod-async';

/** One megabyte of wrong items must not earn an answer of twenty. */
const MAX_ISSUES = 100;

interface Detail {
  path: (string | number)[];
  message: string;
}

function validate(schema: Schema, value: unknown): SchemaResult | PromiseLike<SchemaResult> {
  return parseWithZodAsync(schema, value) ?? schema['~standard'].validate(value);
}

/** `undefined` arrives as `null`, so a `null` that the schema refuses is tried as `undefined`. */
function validateArgument(
  schema: Schema,
  value: unknown,
): SchemaResult | PromiseLike<SchemaResult> {
  const result = validate(schema, value);
  if (value !== null) return result;
  return whenReady(result, (asNull) =>
    asNull.issues
      ? whenReady(validate(schema, undefined), (absent) => (absent.issues ? asNull : absent))
      : asNull,
  ) as SchemaResult | Promise<SchemaResult>;
}

function detailsOf(issues: readonly SchemaIssue[], prefix: number[] = []): Detail[] {
  const details: Detail[] = [];
  for (const { path = [], message } of issues) {
    const keys = Array.from(path, (step) => (typeof step === 'object' ? step.key : step));
    const steps = keys.map((key) => (typeof key === 'number' ? key : String(key)));
    if (details.push({ path: [...prefix, ...steps], message }) === MAX_ISSUES) break;
  }
  return details;
}

function valuesOf(results: readonly SchemaResult[], indexed: boolean): unknown[] {
  if (results.every((result) => !result.issues)) return results.map((result) => result.value);
  const details = results.flatMap(({ issues = [] }, index) =>
    detailsOf(issues, indexed ? [index] : []),
  );
  throw new Refusal('INVALID_INPUT', 'Invalid input', details.slice(0, MAX_ISSUES));
}

/** The parsed arguments, one for each schema. Throws or rejects with `INVALID_INPUT`. */
export function parseInput(
  input: OneOrMany<Schema>,
  args: unknown[],
): unknown[] | Promise<unknown[]> {
  if (!Array.isArray(input)) {
    return whenReady(validateArgument(input as Schema, args[0]), (result) =>
      valuesOf([result], false),
    );
  }
  const results = (input as Schema[]).map((schema, index) => {
    try {
      return validateArgument(schema, args[index]);
    } catch (error) {
      // Throwing from here would orphan the promise of an earlier schema.
      return Promise.reject(error as Error);
    }
  });
  if (!results.some(isThenable)) return valuesOf(results as SchemaResult[], true);
  return Promise.all(results).then((settled) => valuesOf(settled, true));
}

/** The parsed result. A wrong one is the server's fault, so the error is an ordinary one. */
export function parseOutput(output: Schema, method: string, value: unknown): unknown {
  return whenReady(validate(output, value), (result) => {
    if (!result.issues) return result.value;
    const details = JSON.stringify(detailsOf(result.issues));
    throw new Error(`The result of ${quote(method)} does not match its output schema: ${details}`);
  });
}
