import type { Schema, SchemaArguments } from '../../index';
import { isSchema } from '../../helpers/standard-schema';
import type { Rule } from '../options';

export type Schemas = Schema | readonly [] | readonly Schema[];

/** The arguments that `input` gives or, if there is none, `Otherwise`. */
export type ArgumentsOf<Input, Otherwise> = [Input] extends [undefined]
  ? Otherwise
  : Extract<SchemaArguments<Input, 'output'>, unknown[]>;

export const anInput: Rule = [
  'a Standard Schema or an array of them',
  (value) => [value].flat().every(isSchema),
];
