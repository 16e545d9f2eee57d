import type { JsonSchema, Subschema } from '../../description';

function targetOf(reference: string, root: JsonSchema): Subschema {
  let target: unknown = root;
  for (const step of reference.split('/').slice(1)) {
    const key = step.replaceAll('~1', '/').replaceAll('~0', '~');
    const entries = Object.entries(target ?? {});
    target = entries.find(([name]) => name === key || encodeURIComponent(name) === step)?.[1];
  }
  return reference.startsWith('#') ? ((target as Subschema | undefined) ?? true) : true;
}

/** A schema that asks for what both do, as far as an example or a summary needs. */
export function merge(first: JsonSchema, second: JsonSchema): JsonSchema {
  const merged = { ...first, ...second };
  if (first.required && second.required) merged.required = [...first.required, ...second.required];
  if (first.properties && second.properties) {
    merged.properties = { ...first.properties, ...second.properties };
    for (const [key, schema] of Object.entries(first.properties)) {
      if (!Object.hasOwn(second.properties, key)) continue;
      merged.properties[key] = { allOf: [schema, second.properties[key]!] };
    }
  }
  if (first.pattern && second.pattern)
    merged.patterns = [...patternsOf(first), ...patternsOf(second)];
  return merged;
}

/** Every pattern that a merged schema asks for. */
export function patternsOf({ pattern, patterns }: JsonSchema): string[] {
  return (patterns as string[] | undefined) ?? (pattern ? [pattern] : []);
}

/**
 * A schema with its `$ref` and `allOf` folded in, and the references that lead to it. It is
 * `undefined` where nothing is allowed, or where a reference is on the `trail` already.
 */
export function resolve(
  schema: Subschema,
  root: JsonSchema,
  trail: string[],
): [JsonSchema | undefined, string[]] {
  if (typeof schema === 'boolean') return [schema ? {} : undefined, trail];
  const { $ref, allOf = [], ...own } = schema;
  const allowsNothing = JSON.stringify(own.not) === '{}';
  if (allowsNothing || ($ref && trail.includes($ref))) return [undefined, trail];
  const start = $ref ? [...trail, $ref] : trail;
  let [merged, followed] = [own, start];
  for (const part of $ref ? [targetOf($ref, root), ...allOf] : allOf) {
    const [resolved, further] = resolve(part, root, start);
    if (!resolved) return [undefined, trail];
    merged = merge(resolved, merged);
    followed = [...new Set([...followed, ...further])];
  }
  return [merged, followed];
}
