import { createHash } from 'node:crypto';
import type { JsonSchema } from './description';
import { nodesOf } from './json-schema';

/**
 * A key that AsyncAPI allows, and that a `$ref` holds unescaped. A name that had to be changed gets
 * a hash, so that its key differs from every other and stays the same when names are added.
 */
export function keyOf(name: string): string {
  if (/^[A-Za-z]\w*$/.test(name)) return name;
  const hash = createHash('sha256').update(JSON.stringify(name)).digest('hex').slice(0, 8);
  return `${name.match(/[A-Za-z0-9]+/g)?.join('-') ?? 'x'}-${hash}`;
}

const DEFINITION_KEYS = ['definitions', '$defs'];

/** AsyncAPI's tools take any key named `$ref` for a reference, even in data or among `properties`. */
function hideFalseReferences(node: JsonSchema): void {
  for (const key of ['default', 'examples', 'const', 'enum']) {
    if (JSON.stringify(node[key])?.includes('"$ref":')) delete node[key];
  }
  if (node.properties?.$ref === undefined) return;
  const { $ref, ...others } = node.properties;
  node.properties = others;
  node.patternProperties = { ...(node.patternProperties as object), '^\\$ref$': $ref };
}

/** The spellings of one step of a JSON Pointer: libraries differ in what they escape. */
function spellingsOf(name: string): string[] {
  const escaped = name.replaceAll('~', '~0').replaceAll('/', '~1');
  return [name, escaped, encodeURIComponent(escaped)];
}

/** The document's `components.schemas`. */
export class SchemaComponents {
  readonly schemas: Record<string, JsonSchema> = {};

  /** The schema as it can stand anywhere in the document. What it refers to moves here, under `key`. */
  embed(key: string, source: JsonSchema): JsonSchema {
    const root = structuredClone(source);
    const nodes = nodesOf(root);
    /** For each `$ref` that a library may write, the key of its component. */
    const targets = new Map([['#', key]]);
    for (const container of DEFINITION_KEYS) {
      for (const [name, schema] of Object.entries(root[container] ?? {})) {
        const own = `${key}.${keyOf(name)}`;
        this.schemas[own] = schema as JsonSchema;
        for (const it of spellingsOf(name)) targets.set(`#/${container}/${it}`, own);
      }
      delete root[container];
    }

    for (const node of nodes) {
      hideFalseReferences(node);
      const { $ref } = node;
      if (!$ref?.startsWith('#')) continue;
      const [from, to] = [...targets].findLast(([it]) => `${$ref}/`.startsWith(`${it}/`)) ?? [];
      if (to === key) this.schemas[key] = root;
      if (to) node.$ref = `#/components/schemas/${to}${$ref.slice(from!.length)}`;
      else delete node.$ref;
    }
    return this.schemas[key] === root ? { $ref: `#/components/schemas/${key}` } : root;
  }
}
