import fc from 'fast-check';
import { defineController, emittersOf, mixin } from 'socket.io-driver';
import { z } from 'zod';
import { serve } from '../support/serve';

const define: any = defineController;
const listed = (hooks) => [hooks ?? []].flat();

test('guards, hooks and middleware of a base run first, and own methods win', async () => {
  const log: string[] = [];
  const logging = (name: string) => ({
    guard: () => void log.push(`guard ${name}`),
    connected: () => void log.push(`connected ${name}`),
    use: (_call, next) => (log.push(`use ${name}`), next()),
    methods: { who: () => name, [name]: () => name },
  });
  const { socket } = await serve({ ...logging('own'), extends: [logging('a'), logging('b')] });

  expect(await socket.emitWithAck('who')).toBe('own');
  expect(log).toEqual(
    ['guard', 'connected', 'use'].flatMap((kind) => [`${kind} a`, `${kind} b`, `${kind} own`]),
  );
  expect(await socket.emitWithAck('a')).toBe('a');
});

test('a guard reads what the guard of a base added', async () => {
  const auth = defineController({ guard: () => ({ user: { name: 'a' } }) });
  const { socket } = await serve({
    extends: [auth],
    guard: ({ data }) => data.user.name === 'a',
  });
  expect(socket.connected).toBe(true);
});

test('in any graph, each definition applies once, after all that it extends', () => {
  const node = fc.record({ bases: fc.array(fc.nat(), { maxLength: 3 }), isMerged: fc.boolean() });
  fc.assert(
    fc.property(fc.array(node, { minLength: 1, maxLength: 8 }), (nodes) => {
      const basesOf = (index) => (index ? nodes[index].bases.map((it) => it % index) : []);
      const made: number[] = [];
      const definitions: any[] = [];
      nodes.forEach(({ isMerged }, index) => {
        const literal = {
          extends: basesOf(index).map((it) => definitions[it]),
          guard: () => index,
          shared: () => (made.push(index), {}),
          contexts: { on: { resume: () => index } },
        };
        definitions.push(isMerged ? define(literal) : literal);
      });
      const order = (index) => [...basesOf(index).flatMap(order), index];
      const expected = [...new Set(order(nodes.length - 1))];

      const merged = define(definitions.at(-1));
      merged.shared();
      expect(listed(merged.guard).map((run) => run())).toEqual(expected);
      expect(listed(merged.contexts.on.resume).map((run) => run())).toEqual(expected);
      expect(made).toEqual(expected);
    }),
    { seed: 1, numRuns: 200 },
  );
});

test('a second path to a base does not undo an override', () => {
  const base = define({ methods: { who: () => 'base' } });
  const overriding = define({ extends: [base], methods: { who: () => 'override' } });
  expect(define({ extends: [overriding, define({ extends: [base] })] }).methods.who()).toBe(
    'override',
  );
});

test('a trailing mixin always applies, and what it extends applies once', () => {
  const base = define({ guard() {} });
  expect(listed(define(base, base).guard)).toHaveLength(2);
  expect(listed(define({ extends: [base] }, base).guard)).toHaveLength(2);
  expect(listed(define({ extends: [base] }, define({ extends: [base] })).guard)).toHaveLength(1);
  expect(listed(define({ extends: [base, mixin({}, base)] }).guard)).toHaveLength(1);
});

test('a change to a finished definition is kept', () => {
  const base = define({ methods: { who: () => 'before' } });
  base.methods.who = () => 'after';
  expect(define({ extends: [base] }).methods.who()).toBe('after');
});

test('a definition that extends itself is refused', () => {
  const circle: any = { extends: [] };
  circle.extends.push({ extends: [circle] });
  expect(() => define(circle)).toThrow('"extends[0].extends[0]" extends itself');
});

test('emittersOf has the emitters of a base', () => {
  const base = defineController({ emitters: { one: () => 1 } });
  expect((emittersOf({ extends: [base] }, { emit() {} }) as any).one()).toBe(1);
});

test('a merged definition keeps the schemas of events, and the description of its origin', () => {
  const [said, moved] = [z.string(), [z.number(), z.number()]];
  const base = { description: 'A base', events: { said } };
  const merged = define({ extends: [base], description: 'Chat', events: { moved } }, base);
  expect(merged).toMatchObject({ description: 'Chat', events: { said, moved } });
  expect(define({ extends: [base] }).description).toBeUndefined();
  expect(() => define({ methods: { _own: { description: 'Any', handler() {} } } })).not.toThrow();
});
