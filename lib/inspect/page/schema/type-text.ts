import type { Arguments, JsonSchema, Subschema } from '../../description';
import { resolve } from './resolve';

/** Deeper objects are left to the JSON Schema. */
const MAX_DEPTH = 4;
const LINE_WIDTH = 56;
/** About what each level's indent and key take of a line. */
const KEY_WIDTH = 10;

function braced(members: string[], depth: number): string {
  const line = `{ ${members.join(', ')} }`;
  if (line.length <= LINE_WIDTH - depth * KEY_WIDTH && !line.includes('\n')) return line;
  return `{\n  ${members.join('\n').replaceAll('\n', '\n  ')}\n}`;
}

/** A schema as TypeScript would write it, which is quicker to read. */
export function typeOf(root: JsonSchema): string {
  function write(source: Subschema, trail: string[], depth: number): string {
    const [schema, followed] = resolve(source, root, trail);
    if (!schema) return source === false || (source as JsonSchema).not ? 'never' : '…';
    const inner = (it: Subschema): string => write(it, followed, depth + 1);
    const rich = schema['x-rich'];
    if (rich === 'Date' || rich === 'BigInt') return rich === 'Date' ? rich : 'bigint';
    if (rich === 'Set') return `Set<${inner(schema.items as Subschema)}>`;
    if (rich)
      return `Map<${((schema.items as JsonSchema).items as Subschema[]).map(inner).join(', ')}>`;
    const choices = 'const' in schema ? [schema.const] : schema.enum;
    if (choices) return choices.map((value) => JSON.stringify(value)).join(' | ');
    const branches = schema.anyOf ?? schema.oneOf;
    if (branches) return branches.map((it) => write(it, followed, depth)).join(' | ');

    const { items = true, properties = {}, required = [], additionalProperties: rest } = schema;
    const writeType = (type: string): string => {
      if (type === 'array' && Array.isArray(items)) return `[${items.map(inner).join(', ')}]`;
      if (type === 'array') {
        const item = inner(items as Subschema);
        return item.includes(' | ') ? `Array<${item}>` : `${item}[]`;
      }
      if (type !== 'object') return schema.format ? `${type} (${schema.format})` : type;
      if (depth >= MAX_DEPTH) return '{ … }';
      const members = Object.entries(properties).map(
        ([key, value]) => `${key}${required.includes(key) ? '' : '?'}: ${inner(value)}`,
      );
      if (rest) members.push(`[key: string]: ${inner(rest)}`);
      return members.length ? braced(members, depth) : 'object';
    };
    return [schema.type ?? 'any'].flat().map(writeType).join(' | ');
  }
  return write(root, ['#'], 0);
}

export function argumentTypesOf(args: Arguments): string {
  return [args].flat().map(typeOf).join(', ');
}
