import { compile, match, type ParamData } from 'path-to-regexp';

/** `%` starts an escape, `/` ends a segment, `,` ends the name in a packet, and `?` and `#` end a URL's path. */
const escapeReserved = (text: string): string => text.replace(/[%/,?#]/g, encodeURIComponent);

const escapePunctuation = (text: string): string =>
  text.replace(/[^A-Za-z0-9\u0080-\uffff]/g, (it) => {
    return `%${it.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`;
  });

/** The name in which a pattern finds these values. Each spelling is a namespace of its own, so it is the plainest. */
export function nameFor(pattern: string, values: ParamData): string {
  const name = compile(pattern, { encode: escapeReserved })(values);
  const found = match(pattern, { sensitive: true, trailing: false })(name);
  const isReadBack =
    found && Object.keys(values).every((key) => String(found.params[key]) === String(values[key]));
  // A value may hold the text that parts two parameters, as `-` does in `/:from-:to`.
  return isReadBack ? name : compile(pattern, { encode: escapePunctuation })(values);
}
