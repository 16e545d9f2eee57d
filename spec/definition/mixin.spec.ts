import fc from 'fast-check';
import { defineController, mixin } from 'socket.io-driver';
import { serve, startDriver } from '../support/serve';

function deepFreeze(value) {
  if (typeof value === 'object') Object.values(value).forEach(deepFreeze);
  return Object.freeze(value);
}

test('the later method or emitter wins, every hook is kept in order, and no input changes', () => {
  const names = fc.subarray(['a', 'b', 'c', '__proto__', 'constructor']);
  const sketch = fc.record({ methods: names, emitters: names, hooks: fc.nat(2) });
  fc.assert(
    fc.property(fc.array(sketch, { minLength: 1, maxLength: 12 }), (sketches) => {
      const table = (list) => Object.fromEntries(list.map((name) => [name, () => {}]));
      const definitions = sketches.map(({ methods, emitters, hooks }) =>
        deepFreeze({
          methods: table(methods),
          emitters: table(emitters),
          connected: hooks === 1 ? () => {} : Array.from({ length: hooks }, () => () => {}),
        }),
      );
      const merged = (mixin as any)(...definitions);
      for (const key of ['methods', 'emitters']) {
        const expected = new Map(definitions.flatMap((it) => Object.entries(it[key])));
        expect(new Map(Object.entries(merged[key]))).toEqual(expected);
      }
      expect([merged.connected ?? []].flat()).toEqual(definitions.flatMap((it) => it.connected));
    }),
    { seed: 1, numRuns: 100 },
  );
});

test('hooks, guards and middleware all run, origin first', async () => {
  const { setup, connect } = await startDriver();
  const order: string[] = [];
  const layer = (name) => ({
    created: () => order.push(`created ${name}`),
    guard: [() => void order.push(`guard ${name}`)],
    connected: () => order.push(`connected ${name}`),
    use: [(_call, next) => (order.push(`use ${name}`), next())],
    onError: () => order.push(`onError ${name}`),
    methods: {
      fail() {
        order.push(`method ${name}`);
        throw new Error();
      },
    },
  });
  setup('/a', layer(1), mixin(layer(2), layer(3)));
  await (await connect('/a')).emitWithAck('fail');
  const each = (step) => [1, 2, 3].map((name) => `${step} ${name}`);
  expect(order).toEqual([
    ...['created', 'guard', 'connected', 'use'].flatMap(each),
    'method 3',
    ...each('onError'),
  ]);
});

test('shared states merge by key, and contexts by name', async () => {
  const order: string[] = [];
  const { socket } = await serve(
    mixin(
      {
        shared: () => ({ a: 1 }),
        connected: (it: any) => it.switchContext('on'),
        contexts: {
          on: { resume: () => order.push('first'), methods: { one: () => 1, same: () => 'first' } },
        },
        methods: {
          read() {
            return this.shared;
          },
        },
      },
      {
        shared: () => ({ b: 2 }),
        contexts: { on: { resume: () => order.push('second'), methods: { same: () => 'second' } } },
      },
    ),
  );
  const answers = await Promise.all(
    ['read', 'one', 'same'].map((name) => socket.emitWithAck(name)),
  );
  expect(answers).toEqual([{ a: 1, b: 2 }, 1, 'second']);
  expect(order).toEqual(['first', 'second']);
});

test('a shared state that a merge by key would lose is an error', () => {
  const merged: any = mixin({ shared: () => ({}) }, defineController({ shared: () => new Map() }));
  expect(merged.shared).toThrow('return a plain object');
});
