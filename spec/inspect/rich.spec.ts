import { toStandardJsonSchema as convertible } from '@valibot/to-json-schema';
import { type } from 'arktype';
import fc from 'fast-check';
import { richValues } from 'socket.io-driver';
import * as v from 'valibot';
import { z } from 'zod';
import { describeNamespaces } from '../../lib/inspect/describe';
import { parseNotation, toNotation } from '../../lib/inspect/page/notation';
import { exampleOf } from '../../lib/inspect/page/schema/example';
import { typeOf } from '../../lib/inspect/page/schema/type-text';
import { toAsyncApi } from '../../lib/inspect';
import { anyRichValue, DAY, spelledOut } from '../protocol/rich/support';
import { startDriver } from '../support/serve';
import { parsed } from './support';

async function describeRich(schema) {
  const { io, setup } = await startDriver();
  const method = { input: schema, output: schema, handler() {} };
  setup('/a', { extends: [richValues], events: { told: schema }, methods: { method } });
  const { methods, events }: any = describeNamespaces(io)[0];
  return { io, input: methods[0].input, output: methods[0].output, event: events[0].payload };
}

test.each([
  [
    'Zod',
    z.object({ at: z.date(), n: z.int64(), by: z.map(z.any(), z.any()), tags: z.set(z.any()) }),
  ],
  [
    'Valibot',
    convertible(
      v.object({ at: v.date(), n: v.bigint(), by: v.map(v.any(), v.any()), tags: v.set(v.any()) }),
    ),
  ],
  ['ArkType', type({ at: 'Date', n: 'bigint', by: 'Map', tags: 'Set' })],
])('%s: a method has the JSON forms, and an example that fits', async (_, schema: any) => {
  const { io, input, output, event } = await describeRich(schema);
  expect(input.properties).toEqual({
    at: { type: 'string', format: 'date-time', 'x-rich': 'Date' },
    n: { type: 'string', pattern: '^-?\\d+$', 'x-rich': 'BigInt' },
    by: {
      type: 'array',
      items: { type: 'array', items: [{}, {}], minItems: 2, maxItems: 2 },
      'x-rich': 'Map',
    },
    tags: { type: 'array', items: {}, 'x-rich': 'Set' },
  });
  expect(output.properties).toEqual(input.properties);
  expect(JSON.stringify(event)).not.toMatch('x-rich');
  const example = parseNotation(toNotation(exampleOf(input), 2));
  expect(schema['~standard'].validate(example).issues).toBeUndefined();
  await parsed(toAsyncApi(io, { title: 'A', version: '1' }));
});

test("Zod's Maps and Sets are described with their contents, even if they contain themselves", async () => {
  const tree: any = z.object({
    votes: z.map(z.date(), z.set(z.bigint())),
    get children() {
      return z.set(tree);
    },
  });
  const { input } = await describeRich(tree);
  expect(typeOf(input)).toBe('{ votes: Map<Date, Set<bigint>>, children: Set<any> }');
});

const ISO = DAY.toISOString();
const range = z.object({ from: z.date().nullable(), ids: z.map(z.string(), z.bigint()) });
const [RANGE, ids] = [{ from: DAY, ids: new Map([['a', 7n]]) }, [['a', '7']]];

test.each([
  [
    z
      .bigint()
      .min(7n)
      .meta({ examples: [7n] }),
    { examples: ['7'] },
    7n,
  ],
  [
    z
      .date()
      .min(DAY)
      .meta({ examples: [DAY] }),
    { examples: [ISO] },
    DAY,
  ],
  [range.meta({ examples: [RANGE] }), { examples: [{ from: ISO, ids }] }, RANGE],
  [
    z
      .set(z.date())
      .default(new Set([DAY]))
      .optional(),
    { default: [ISO] },
    new Set([DAY]),
  ],
  [z.bigint().catch(0n), { default: '0' }, 0n],
  [z.literal(5n), { type: 'string', enum: ['5'] }, 5n],
  [z.bigint().meta({ example: 7n }), { example: '7' }, 1n],
  [
    z.tuple([z.date()], z.bigint()).meta({ examples: [[DAY, 7n]] }),
    { examples: [[ISO, '7']] },
    [DAY, 7n],
  ],
  [
    z.record(z.string(), z.bigint()).meta({ examples: [{ valueOf: 7n }] }),
    { examples: [{ valueOf: '7' }] },
    { valueOf: 7n },
  ],
  [convertible(v.optional(v.bigint(), 5n)), { default: '5' }, 5n],
  [convertible(v.optional(v.set(v.string()), new Set(['a']))), { default: ['a'] }, new Set(['a'])],
  [convertible(v.pipe(v.bigint(), v.metadata({ examples: [7n] }))), { examples: ['7'] }, 7n],
])(
  "a schema's own rich values have their JSON forms, and are its example: %#",
  async (schema, json, example) => {
    const { io, input } = await describeRich(schema);
    expect(input).toMatchObject(json);
    expect(exampleOf(input)).toEqual(example);
    await parsed(toAsyncApi(io, { title: 'A', version: '1' }));
  },
);

test('the console reads what it writes, and writes JSON as JSON', () => {
  const withoutBinary = anyRichValue().filter((it) => !toNotation(it, 0).includes('bytes>'));
  fc.assert(
    fc.property(withoutBinary, fc.jsonValue(), fc.constantFrom(0, 2), (rich, json, indent) => {
      expect(spelledOut(parseNotation(toNotation(rich, indent)))).toEqual(spelledOut(rich));
      expect(toNotation(json, indent)).toBe(JSON.stringify(json, null, indent));
    }),
    { seed: 25, numRuns: 200 },
  );
  const text = `["new Date(1n)\\")", new Set(), new Date("${DAY.toISOString()}")]`;
  expect(parseNotation(text)).toEqual(['new Date(1n)")', new Set(), DAY]);
  expect(() => parseNotation('new Map([1])')).toThrow('new Map([[key, value]])');
  expect(() => parseNotation('new Date(alert(1))')).toThrow(SyntaxError);
});
