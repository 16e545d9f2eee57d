import { type AST, parseRegExpLiteral } from '@eslint-community/regexpp';
import type { JsonSchema } from '../../description';
import { patternsOf } from './resolve';

const MAX_LENGTH = 10_000;

const BY_FORMAT = new Map([
  ['date-time', '2030-01-31T12:00:00Z'],
  ['date', '2030-01-31'],
  ['time', '12:00:00'],
  ['duration', 'PT1H'],
  ['email', 'name@example.com'],
  ['hostname', 'example.com'],
  ['uri', 'https://example.com/'],
  ['url', 'https://example.com/'],
  ['uuid', '00000000-0000-4000-8000-000000000000'],
  ['emoji', '😀'],
  ['jwt', `${btoa('{"alg":"HS256"}')}.e30.c2lnbmVk`],
  ['ipv4', '192.0.2.1'],
  ['ipv6', '2001:db8::1'],
]);

/** What a character class is tried with, the most readable first. */
const CHARACTERS = [
  ...'abcdefghijklmnopqrstuvwxyz1234567890ABCDEFGHIJKLMNOPQRSTUVWXYZ_-. /:@+=!é😀',
];

/** JSON Schema drops a RegExp's flags, and some patterns are valid only with `u`, some only without. */
function compile(pattern: string): RegExp | undefined {
  for (const flags of ['u', '']) {
    try {
      return new RegExp(pattern, flags);
    } catch {
      continue;
    }
  }
  return undefined;
}

/** A text for a RegExp, in which repetitions take up to `spare` more turns than they must, in all. */
function textFor(regexp: RegExp, spare: number, variant: number): string {
  const written = new Map<AST.Node, string>();
  const write = (node: AST.Node): string => {
    switch (node.type) {
      case 'Pattern':
      case 'Group':
      case 'CapturingGroup': {
        const text = node.alternatives[0]!.elements.map(write).join('');
        written.set(node, text);
        return text;
      }
      case 'Quantifier': {
        const extra = Math.min(spare, node.max - node.min);
        spare -= extra;
        const length = Math.min(node.min + extra, MAX_LENGTH);
        return Array.from({ length }, () => write(node.element)).join('');
      }
      case 'Character':
        return String.fromCodePoint(node.value);
      case 'CharacterClassRange':
        return write(node.min);
      case 'CharacterClass':
      case 'CharacterSet': {
        const test = new RegExp(node.raw, regexp.flags);
        const fitting = CHARACTERS.filter((character) => test.test(character));
        const first = 'elements' in node ? node.elements[0] : undefined;
        return fitting[variant % fitting.length] ?? (first ? write(first) : '');
      }
      case 'Backreference':
        return written.get([node.resolved].flat()[0]!) ?? '';
      default:
        return '';
    }
  };
  return write(parseRegExpLiteral(regexp).pattern);
}

/** The first of several guesses that meets the schema's format, patterns and lengths. */
export function exampleString(schema: JsonSchema, variant: number): string {
  const { format = '', maxLength = Infinity } = schema;
  const minLength = Math.min(schema.minLength ?? 0, MAX_LENGTH);
  const regexps = patternsOf(schema).flatMap((pattern) => compile(pattern) ?? []);
  const sized = (text: string): string => text.padEnd(minLength, 'x').slice(0, maxLength);
  const usual = BY_FORMAT.get(format) ?? sized(`${variant || ''}text`);

  function* guesses(): Generator<string> {
    yield usual;
    for (const regexp of regexps) {
      const shortest = textFor(regexp, 0, variant);
      yield shortest || textFor(regexp, 1, variant);
      yield textFor(regexp, Math.max(minLength - shortest.length, 0), variant);
      yield sized(shortest);
    }
    // Patterns that each ask for one part: a start, something inside, an end.
    const rank = ({ source }: RegExp): number => +source.endsWith('$') - +source.startsWith('^');
    const parts = [...regexps]
      .sort((a, b) => rank(a) - rank(b))
      .map((it) => textFor(it, 0, variant));
    const last = parts.pop() ?? '';
    yield parts.join('').padEnd(minLength - last.length, 'x') + last;
    // What a password's look-aheads usually ask for.
    yield* ['Example1', 'Example-1!', 'Example-Password-1!'].map(sized);
  }
  for (const text of guesses()) {
    const fits = text.length >= minLength && text.length <= maxLength;
    if (fits && regexps.every((regexp) => regexp.test(text))) return text;
  }
  return usual;
}
