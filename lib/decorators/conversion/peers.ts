/* eslint-disable @typescript-eslint/no-require-imports -- set-up is synchronous, and these optional */
import type { Class } from '../metadata/records';

// The optional peers. Only the parts in use are typed here, so that our types need none of them.

export interface Transformer {
  Exclude(): (type: Class) => void;
  plainToInstance(type: Class<unknown>, plain: unknown, options?: object): unknown;
  instanceToPlain(instance: unknown, options?: object): unknown;
}

/** One conversion. It calls its own `transform` for each part of the value. */
export interface Executor {
  transform(source: unknown, value: unknown, type: unknown, ...rest: unknown[]): unknown;
}

export interface TransformerInternals {
  defaultMetadataStorage: {
    getStrategy(type: unknown): string;
    getExcludedMetadatas(type: unknown): unknown[];
    getExposedMetadatas(type: unknown): unknown[];
  };
  TransformOperationExecutor: new (direction: number, options: object) => Executor;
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
 * Its main entry can neither tell whether a class has `@Exclude` or `@Expose` rules, nor convert a Map.
 * Each of its builds keeps its own rules, and webpack takes `esm5`, so a probe finds the build in use.
 */
export function loadInternals(transformer: Transformer): TransformerInternals {
  class Probe {}
  transformer.Exclude()(Probe);
  const ifInUse = (...modules: object[]): TransformerInternals | undefined => {
    const internals = Object.assign({}, ...modules) as TransformerInternals;
    return internals.defaultMetadataStorage.getStrategy(Probe) === 'none' ? undefined : internals;
  };
  let cause: unknown;
  try {
    const internals =
      ifInUse(
        require('class-transformer/cjs/storage') as object,
        require('class-transformer/cjs/TransformOperationExecutor') as object,
      ) ??
      ifInUse(
        require('class-transformer/esm5/storage') as object,
        require('class-transformer/esm5/TransformOperationExecutor') as object,
      );
    if (internals) return internals;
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
