import { type } from 'arktype';
import fc from 'fast-check';
import { ControllerError } from 'socket.io-driver';
import { createClient } from 'socket.io-driver/client';
import * as v from 'valibot';
import { z } from 'zod';
import { collect, roundTrip } from '../../support/loopback';
import { failure, serve } from '../../support/serve';

const buffers = (length: number) => Array.from({ length }, () => Buffer.from('x'));
const nested = (depth: number, value: unknown) => (depth ? [nested(depth - 1, value)] : value);

/** Older parsers have no limits, and carry all of these. */
const hasLimits = !!new (require('socket.io-parser').Decoder)().opts?.maxAttachments;
const TOO_MANY = [
  ['11 Buffers', buffers(11), 'LIMIT_EXCEEDED'],
  ['11 Buffers behind toJSON', { toJSON: () => ({ files: buffers(11) }) }, 'LIMIT_EXCEEDED'],
  ['a Buffer nested too deep', nested(101, Buffer.from('x')), 'LIMIT_EXCEEDED'],
  ['a Buffer beside a placeholder', [Buffer.from('x'), { _placeholder: true }], 'LIMIT_EXCEEDED'],
] as const;

describe.each([...(hasLimits ? TOO_MANY : []), ['a Blob', { a: new Blob(['x']) }, 'INTERNAL']])(
  '%s',
  (_, value, code) => {
    const raise = () => {
      throw new ControllerError('MINE', 'With details', value);
    };
    async function* items() {
      yield value;
    }

    it.each([
      ['a result', () => value],
      ['a later result', async () => value],
      ["a callback's argument", (callback) => void callback(value)],
      ["a failure's details", raise],
      ['a failure event', { emit: { failure: 'event' }, handler: raise }],
      ['a result for others', { emit: { event: 'event', to: 'others' }, handler: () => value }],
      ['an emitted item', { emit: { event: 'event', to: 'all' }, handler: items }],
    ])('as %s fails that call alone', async (_, method) => {
      const { socket, connect, errors } = await serve({ methods: { method } });
      const other = await connect('/a');
      const heard = collect(other, 'event');
      expect(await socket.emitWithAck('method')).toMatchObject(failure(code));
      const client: any = createClient(socket);
      await expect(client.methods.method(() => {})).rejects.toMatchObject({ code });
      await Promise.all([roundTrip(socket), roundTrip(other)]);
      expect(heard).toEqual([]);
      const reasons = errors.filter(({ error }) => error.code !== 'MINE');
      const message = expect.stringMatching(/attachments|arrayBuffer/);
      expect(reasons.map(({ error }) => error.message)).toEqual([message, message]);
    });
  },
);

it('answers a plain caller with the value or a refusal, on either side of the limits', async () => {
  let result: unknown;
  const { socket } = await serve({ methods: { get: () => result } });
  const near = (most: number) => fc.integer({ min: most - 3, max: most + 3 });
  await fc.assert(
    fc.asyncProperty(near(10), near(98), async (count, depth) => {
      result = nested(depth, buffers(count));
      const fits = !hasLimits || (count <= 10 && depth <= 98);
      expect(await socket.emitWithAck('get')).toEqual(
        fits ? result : failure('LIMIT_EXCEEDED', { limit: 'maxAttachments' }),
      );
    }),
    { seed: 1, numRuns: 100 },
  );
});

describe('an argument that was undefined', () => {
  const echo = (...args) => args.map(String);

  it.each([
    ['Zod', z.string().optional(), 'undefined'],
    ['Zod, with a default', z.string().default('all'), 'all'],
    [
      'Zod, asynchronous',
      z
        .string()
        .refine(async () => true)
        .optional(),
      'undefined',
    ],
    ['Valibot', v.optional(v.string()), 'undefined'],
    ['ArkType', type('string | undefined'), 'undefined'],
    ['a schema that takes null', z.string().nullish(), 'null'],
  ])('passes an optional schema: %s', async (_, schema, parsed) => {
    const { socket } = await serve({
      methods: {
        find: { input: [schema, z.number()], handler: echo },
        one: { input: schema, handler: echo },
      },
    });
    const client: any = createClient(socket);
    expect(await client.methods.find(undefined, 2)).toEqual([parsed, '2']);
    expect(await socket.emitWithAck('find', undefined, 2)).toEqual([parsed, '2']);
    expect(await socket.emitWithAck('one', undefined)).toEqual([parsed]);
  });

  it('is refused as the null that arrived, by a schema that takes neither', async () => {
    const { socket } = await serve({ methods: { find: { input: [z.string()], handler: echo } } });
    const { error } = await socket.emitWithAck('find', null);
    expect(error.details).toEqual([{ path: [0], message: expect.stringContaining('null') }]);
  });
});
