/* eslint-disable @typescript-eslint/no-require-imports -- set-up is synchronous, and these optional */
import type { Class } from '../metadata/records';

// The optional peers. Only the parts in use are typed here, so that our types need none of them.

export interface Transformer {
  plainToInstance(type: Class<unknown>, plain: unknown, options?: object): unknown;
  instanceToPlain(instance: unknown, options?: object): unknown;
}

export interface TransformerRules {
  getStrategy(type: unknown): string;
  getExcludedMetadatas(type: unknown): unknown[];
  getExposedMetadatas(type: unknown): unknown[];
}

export interface Violation {
  property?: string;
  value?: unknown;
  constraints?: Record<string, string>;
  children?: Violation[];
}

export interface Validator {
  validate(instance: unknown, options: object): Promise<Violation[]>;
  getMetadataStorage(): {
    getTargetValidationMetadatas(type: unknown, schema: string, always: true, strict: false): [];
  };
}

function ifInstalled<T>(name: string, load: () => T): T | undefined {
  try {
    return load();
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === 'MODULE_NOT_FOUND' && message.includes(`'${name}'`)) return undefined;
    throw error;
  }
}

export function loadTransformer(): Transformer | undefined {
  return ifInstalled('class-transformer', () => require('class-transformer') as Transformer);
}

/** Throws if it is not installed. `reason` says what needs it, and `otherFix` how to do without. */
export function requireTransformer(reason: string, otherFix: string): Transformer {
  const transformer = loadTransformer();
  if (transformer) return transformer;
  throw new Error(`${reason} needs class-transformer. Install it, or ${otherFix}.`);
}

/** Its main entry has no way to ask whether a class has `@Exclude` or `@Expose` rules. */
export function loadTransformerRules(): TransformerRules {
  type Storage = { defaultMetadataStorage: TransformerRules };
  return (require('class-transformer/cjs/storage') as Storage).defaultMetadataStorage;
}

export function loadValidator(): Validator | undefined {
  return ifInstalled('class-validator', () => require('class-validator') as Validator);
}
