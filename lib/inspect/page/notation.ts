// JSON, with rich values as JavaScript writes them: new Date("…"), 12n, new Map([…]) and new Set([…]).

/** A string is matched whole, so that nothing in it is taken for one of the others. */
const TOKENS = /"(?:[^"\\]|\\.)*"|new\s+(Date|Map|Set)\s*\((\s*\))?|(-?\d+)n\b|\)/g;

/** A key that no one types. */
const MARK = `rich ${Math.random()} `;

function build(type: string, content: unknown): unknown {
  if (type === 'BigInt') return BigInt(content as string);
  if (type === 'Map') return new Map(content as [unknown, unknown][]);
  if (type === 'Set') return new Set(content as unknown[]);
  return new Date((content as string | null) ?? Date.now());
}

/** Throws as `JSON.parse` does. Nothing is run as code. */
export function parseNotation(text: string): unknown {
  const json = text.replace(TOKENS, (token, type?: string, empty?: string, digits?: string) => {
    if (type) return `{"${MARK}${type}":${empty ? 'null}' : ''}`;
    if (digits) return `{"${MARK}BigInt":"${digits}"}`;
    return token === ')' ? '}' : token;
  });
  if (json === text) return JSON.parse(text);
  try {
    return JSON.parse(json, (_key, value: unknown) => {
      const [entry] = typeof value === 'object' && value ? Object.entries(value) : [];
      return entry?.[0].startsWith(MARK) ? build(entry[0].slice(MARK.length), entry[1]) : value;
    });
  } catch (cause) {
    // The parser's message would quote the rewritten text.
    const hint = 'write new Date("…"), 12n, new Map([[key, value]]) or new Set([item]), amid JSON';
    throw new SyntaxError(hint, { cause });
  }
}

/** Laid out as by `JSON.stringify`. Binary data is shown as its size. */
export function toNotation(value: unknown, indent: number, margin = '\n'): string {
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value !== 'object' || !value) return JSON.stringify(value) ?? 'undefined';
  if (value instanceof ArrayBuffer || ArrayBuffer.isView(value)) {
    return `"<${value.byteLength} bytes>"`;
  }
  if (value instanceof Date) return `new Date("${value.toJSON() ?? 'invalid'}")`;
  if (value instanceof Map || value instanceof Set) {
    return `new ${value instanceof Map ? 'Map' : 'Set'}(${toNotation([...value], indent, margin)})`;
  }
  const inner = margin + ' '.repeat(indent);
  const write = (item: unknown): string => toNotation(item, indent, inner);
  const parts = Array.isArray(value)
    ? value.map(write)
    : Object.entries(value).map(([key, it]) => `${write(key)}:${indent ? ' ' : ''}${write(it)}`);
  const body = indent && parts.length ? inner + parts.join(`,${inner}`) + margin : parts.join();
  return Array.isArray(value) ? `[${body}]` : `{${body}}`;
}
