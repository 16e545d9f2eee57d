/* eslint-disable @typescript-eslint/no-require-imports -- set-up is synchronous, and these optional */
import type { Class } from '../metadata/records';

// The optional peers. Only the parts in use are typed here, so that our types need none of them.

export interface Transformer {
  Exclude(): (type: Class) => void;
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

// A bundler passes over a missing module only if its `require` stands directly in a `try`.

function throwUnlessMissing(name: string, error: unknown): undefined {
  const { code, message } = error as NodeJS.ErrnoException;
  if (code === 'MODULE_NOT_FOUND' && message.includes(`'${name}'`)) return undefined;
  throw error;
}

export function loadTransformer(): Transformer | undefined {
  try {
    return require('class-transformer') as Transformer;
  } catch (error) {
    return throwUnlessMissing('class-transformer', error);
  }
}

/** Throws if it is not installed. `reason` says what needs it, and `otherFix` how to do without. */
export function requireTransformer(reason: string, otherFix: string): Transformer {
  const transformer = loadTransformer();
  if (transformer) return transformer;
  throw new Error(`${reason} needs class-transformer. Install it, or ${otherFix}.`);
}

/**
 * Its main entry has no way to ask whether a class has `@Exclude` or `@Expose` rules. Each of its
 * builds keeps its own, and webpack takes `esm5`, so a probe finds the build that is in use.
 */
export function loadTransformerRules(transformer: Transformer): TransformerRules {
  type Storage = { defaultMetadataStorage: TransformerRules };
  class Probe {}
  transformer.Exclude()(Probe);
  const ifInUse = ({ defaultMetadataStorage: rules }: Storage): TransformerRules | undefined =>
    rules.getStrategy(Probe) === 'none' ? undefined : rules;
  let cause: unknown;
  try {
    const rules =
      ifInUse(require('class-transformer/cjs/storage') as Storage) ??
      ifInUse(require('class-transformer/esm5/storage') as Storage);
    if (rules) return rules;
  } catch (error) {
    cause = error;
  }
  throw new Error(
    'Cannot read the @Exclude rules of class-transformer. Leave it out of the bundle, as an external.',
    { cause },
  );
}

export function loadValidator(): Validator | undefined {
  try {
    return require('class-validator') as Validator;
  } catch (error) {
    return throwUnlessMissing('class-validator', error);
  }
}
