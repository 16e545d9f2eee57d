import { toStandardJsonSchema as convertible } from '@valibot/to-json-schema';
import { scope, type } from 'arktype';
import * as v from 'valibot';
import { z } from 'zod';
import { documentOf, parsed } from './support';

const handler = () => {};

const zodTree = z.object({
  name: z.string(),
  get children() {
    return z.array(zodTree);
  },
});
const valibotTree = v.object({ name: v.string(), children: v.array(v.lazy(() => valibotTree)) });

const LIBRARIES = {
  Zod: {
    tree: zodTree,
    dated: z.object({ at: z.date(), name: z.string() }),
    length: z.string().transform((text) => text.length),
  },
  Valibot: {
    tree: convertible(valibotTree),
    dated: convertible(v.object({ at: v.date(), name: v.pipe(v.string(), v.trim()) })),
    length: convertible(
      v.pipe(
        v.string(),
        v.transform((text) => text.length),
      ),
    ),
  },
  ArkType: {
    tree: scope({ tree: { name: 'string', children: 'tree[]' } }).export().tree,
    dated: type({ at: 'Date', name: 'string' }),
    length: type('string').pipe((text) => text.length),
  },
};

/** The payloads of a method that has this schema for its input and its output. */
function payloadsOf(schema) {
  const document = documentOf({ methods: { m: { input: schema, output: schema, handler } } });
  const { messages } = document.channels.a;
  return {
    document,
    input: messages['method.m'].payload,
    output: messages['method.m.answer'].payload,
  };
}

describe.each(Object.entries(LIBRARIES))('%s', (_name, { tree, dated, length }) => {
  test('a recursive schema refers to itself, wherever it stands', async () => {
    const document = documentOf({
      methods: { m: { input: [z.number(), tree], output: tree, handler } },
      events: { e: tree },
    });
    const { messages } = (await parsed(document)).channels.a;
    const roots = [
      messages['method.m'].payload.items[1],
      messages['method.m.answer'].payload,
      messages['event.e'].payload,
    ];
    for (const root of roots) {
      const grandchild = root.properties.children.items.properties.children.items;
      expect(grandchild.properties.name.type).toBe('string');
    }
    const again = () => JSON.stringify(payloadsOf(tree).document);
    expect(again()).toBe(again());
  });

  test('a date is sent as a string, and leaves the rest of its object described', async () => {
    const { document, input, output } = payloadsOf(dated);
    await parsed(document);
    expect(input.properties).toEqual({ at: {}, name: { type: 'string' } });
    expect(output.properties).toEqual({
      at: { type: 'string', format: 'date-time' },
      name: { type: 'string' },
    });
  });

  test('a transform is described by what it takes, and what it gives is open', async () => {
    const { document, input, output } = payloadsOf(length);
    await parsed(document);
    expect([input, output]).toEqual([{ type: 'string' }, {}]);
  });
});

test('a schema that has no converter, or whose converter throws, is open', () => {
  const fail = () => {
    throw new Error('No');
  };
  const throwing = { '~standard': { ...v.string()['~standard'], jsonSchema: { input: fail } } };
  for (const schema of [v.string(), throwing]) {
    const { input, output } = payloadsOf(schema);
    expect([input, output]).toEqual([{}, {}]);
  }
});

test('named schemas keep apart, whatever their names', async () => {
  const named = (id, schema) => schema.meta({ id });
  const { document } = payloadsOf(
    z.object({
      a: named('a/b', z.string()),
      b: named('a b~', z.number()),
      c: named('a', z.boolean()),
      d: named('100%', zodTree),
    }),
  );
  const { properties } = (await parsed(document)).channels.a.messages['method.m'].payload;
  const types = Object.values<any>(properties).map((it) => it.type);
  expect(types).toEqual(['string', 'number', 'boolean', 'object']);
});

test('data that looks like a reference is not taken for one', async () => {
  const link = z.object({ $ref: z.string(), definitions: z.number() });
  const { document, input } = payloadsOf(link.default({ $ref: '#/nowhere', definitions: 1 }));
  await parsed(document);
  expect(input.properties).toEqual({ definitions: { type: 'number' } });
  expect(input.patternProperties).toEqual({ '^\\$ref$': { type: 'string' } });
});
