import type { Schema, SchemaIssue, SchemaResult } from './standard-schema';
import { parseWithZodAsync } from './zod-async';

/** One megabyte of wrong items must not earn an answer of twenty. */
export const MAX_ISSUES = 100;

interface Detail {
  path: (string | number)[];
  message: string;
}

export function validate(schema: Schema, value: unknown): SchemaResult | PromiseLike<SchemaResult> {
  return parseWithZodAsync(schema, value) ?? schema['~standard'].validate(value);
}

export function detailsOf(issues: readonly SchemaIssue[], prefix: number[] = []): Detail[] {
  const details: Detail[] = [];
  for (const { path = [], message } of issues) {
    const keys = Array.from(path, (step) => (typeof step === 'object' ? step.key : step));
    const steps = keys.map((key) => (typeof key === 'number' ? key : String(key)));
    if (details.push({ path: [...prefix, ...steps], message }) === MAX_ISSUES) break;
  }
  return details;
}

/** A method's parsed result. A wrong one is the server's fault, so the error is an ordinary one. */
export function outputIn(result: SchemaResult, method: string): unknown {
  if (!result.issues) return result.value;
  const [name, details] = [method, detailsOf(result.issues)].map((it) => JSON.stringify(it));
  throw new Error(`The result of ${name} does not match its output schema: ${details}`);
}
