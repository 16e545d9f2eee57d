import { unknownKeyIn } from '../../helpers/records';

/** Reads the argument that is a method's name, or an object with `name` and some of `known`. */
export function namedOptions<Options extends { name: string }>(
  given: string | Options,
  known: string[],
  usage: string,
): Options {
  const options = typeof given === 'string' ? ({ name: given } as Options) : given;
  if (typeof options?.name !== 'string') {
    throw new TypeError(`${usage}, or an object with a "name"`);
  }
  const unknown = unknownKeyIn(options, ['name', ...known]);
  if (unknown) throw new TypeError(unknown);
  return options;
}
