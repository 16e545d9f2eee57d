import type { OneOrMany } from '../../definition/shape';
import type { Schema, SchemaResult } from '../../helpers/standard-schema';
import { isThenable } from '../../helpers/thenable';
import { detailsOf, MAX_ISSUES, outputIn, validate } from '../../helpers/validation';
import { Refusal } from '../support/failures';
import { whenReady } from '../support/hooks';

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

export function parseOutput(output: Schema, method: string, value: unknown): unknown {
  return whenReady(validate(output, value), (result) => outputIn(result, method));
}
