import type { Definition } from '../index';

export type { Schema, SchemaArguments, SchemaType } from '../definition/standard-schema';

type Traits = NonNullable<Definition['~traits']>;

export type DefinitionOf<Given extends Partial<Traits>> = Definition<{
  [K in keyof Traits]: K extends keyof Given ? Given[K] : Record<never, never>;
}>;
