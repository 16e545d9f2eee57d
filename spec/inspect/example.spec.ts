import { toStandardJsonSchema as convertible } from '@valibot/to-json-schema';
import { scope, type } from 'arktype';
import fc from 'fast-check';
import * as v from 'valibot';
import { z } from 'zod';
import { changesSchema } from '../../examples/settings/schema';
import { jsonSchemaOf } from '../../lib/inspect/json-schema';
import { exampleOf } from '../../lib/inspect/page/schema/example';
import { typeOf } from '../../lib/inspect/page/schema/type-text';

async function expectValidExample(schema) {
  const example = JSON.parse(JSON.stringify(exampleOf(jsonSchemaOf(schema, 'input'))));
  const { issues } = await schema['~standard'].validate(example);
  expect({ example, problem: issues?.[0].message }).toEqual({ example, problem: undefined });
}

const tree = z.object({
  name: z.string(),
  get children() {
    return z.array(tree);
  },
});
const chain = z.object({ next: z.lazy(() => chain).nullable() });
const sum = z.union([z.object({ left: z.lazy(() => sum), right: z.lazy(() => sum) }), z.number()]);
const valibotTree = v.object({ children: v.array(v.lazy(() => valibotTree)) });

const ZOD_FORMATS = ['email', 'url', 'uuid', 'uuidv7', 'ipv4', 'ipv6', 'cidrv4', 'cuid2', 'ulid'];
const MORE_ZOD_FORMATS = ['nanoid', 'base64', 'e164', 'hostname', 'emoji', 'jwt', 'hex'];

test.each(
  Object.entries({
    ...Object.fromEntries([...ZOD_FORMATS, ...MORE_ZOD_FORMATS].map((it) => [it, z[it]()])),
    times: z.tuple([z.iso.datetime(), z.iso.date(), z.iso.time(), z.iso.duration()]),
    date: z.coerce.date(),
    pattern: z.string().regex(/^[A-Z]{2}-\d{3,}(x|y)\1$/),
    'pattern and length': z
      .string()
      .regex(/^[a-z][a-z0-9_]*$/)
      .min(8)
      .max(9),
    'several patterns': z.string().endsWith('.png').startsWith('img/').includes('-').min(12),
    password: z.string().regex(/^(?=.*[A-Z])(?=.*\d).{12,}$/),
    letters: z.string().regex(/^\p{Script=Latin}+[α-ω]$/u),
    template: z.templateLiteral(['user-', z.int()]),
    fraction: z.number().gt(0).lt(1),
    negative: z.int().negative().multipleOf(7),
    cents: z.number().min(2.5).multipleOf(0.01),
    union: z.discriminatedUnion('kind', [z.object({ kind: z.literal('a'), n: z.int() })]),
    intersection: z.object({ a: z.string() }).and(z.object({ b: z.number() })),
    record: z.record(z.enum(['a', 'b']), z.number()),
    'keys that cannot be sent': z.object({ a: z.date().optional(), b: z.never().optional() }),
    tree,
    chain,
    sum,
    named: z.object({ a: z.email().meta({ id: 'a/b c' }) }),
    json: z.json(),
    settings: changesSchema,
    valibot: convertible(
      v.object({
        id: v.pipe(v.string(), v.uuid()),
        at: v.pipe(v.string(), v.isoTimestamp()),
        name: v.pipe(v.string(), v.trim(), v.minLength(6)),
        tags: v.pipe(v.array(v.picklist(['a', 'b'])), v.minLength(2)),
        tree: valibotTree,
      }),
    ),
    arktype: type({
      email: 'string.email',
      id: 'string.uuid',
      count: 'string.numeric.parse',
      age: '18 <= number.integer < 120',
      pair: ['string', 'boolean'],
    }),
    'arktype tree': scope({ tree: { children: 'tree[]' } }).export().tree,
  }),
)('the example for %s is valid', (_name, schema) => expectValidExample(schema));

test('the example for any nesting of bounded values is valid', async () => {
  const range = (min) => fc.tuple(fc.integer({ min, max: 30 }), fc.nat(5));
  const { schema } = fc.letrec<{ schema: z.ZodType }>((tie) => ({
    schema: fc.oneof(
      { maxDepth: 3 },
      range(0).map(([min, more]) =>
        z
          .string()
          .min(min)
          .max(min + more),
      ),
      range(-30).map(([min, more]) =>
        z
          .int()
          .gt(min)
          .lte(min + more + 1),
      ),
      range(-30).map(([min, more]) =>
        z
          .number()
          .gt(min)
          .lt(min + more + 0.5),
      ),
      fc.integer().map((max) => z.number().lt(max)),
      fc.tuple(tie('schema'), fc.nat(3)).map(([it, length]) => z.array(it).length(length)),
      fc.tuple(tie('schema'), tie('schema')).map(([a, b]) => z.object({ a, b: b.optional() })),
      fc.tuple(tie('schema'), tie('schema')).map((both) => z.union(both).nullable()),
      fc.tuple(tie('schema'), tie('schema')).map((both) => z.tuple(both)),
    ),
  }));
  await fc.assert(fc.asyncProperty(schema, expectValidExample), { seed: 1, numRuns: 300 });
});

test("a schema's own example or default comes first", () => {
  const schema = z.object({ a: z.string().meta({ examples: ['mine'] }), b: z.int().default(20) });
  expect(exampleOf(jsonSchemaOf(schema, 'input'))).toEqual({ a: 'mine', b: 20 });
});

test('unique items differ, and a schema that nothing meets gives null', () => {
  const items = { type: 'integer', minimum: 5 };
  expect(exampleOf({ type: 'array', items, minItems: 3, uniqueItems: true })).toEqual([5, 6, 7]);
  expect(exampleOf({ properties: { a: { $ref: '#' } }, required: ['a'] })).toBeNull();
});

test.each([
  [tree, '{ name: string, children: …[] }'],
  [z.object({ to: z.email().optional() }), '{ to?: string (email) }'],
  [z.array(z.enum(['a', 'b'])), 'Array<"a" | "b">'],
  [z.tuple([z.int(), z.string().nullable()]), '[integer, string | null]'],
  [z.record(z.string(), z.unknown()), '{ [key: string]: any }'],
])('a schema is summed up as a type: %#', (schema, text) => {
  expect(typeOf(jsonSchemaOf(schema, 'input'))).toBe(text);
});
