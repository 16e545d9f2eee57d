import { Server } from 'socket.io';
import { defineController, driver, emittersOf, mapGetters, mixin } from 'socket.io-driver';
import { z } from 'zod';

const handler = () => {};
const newSetup = (): any => driver(new Server({ cleanupEmptyChildNamespaces: true }));

test.each([
  [{ method: {} }, '"method" is not a known key. Known: methods, emitters'],
  [{ toString: 1 }, '"toString" is not a known key'],
  [undefined, 'the definition must be an object, but is undefined'],
  [class {}, 'the definition must be an object, but is a function'],
  [{ methods: [] }, '"methods" must be an object, but is an array'],
  [{ methods: { load: 1 } }, '"methods.load" must be a function or { handler }, but is 1'],
  [{ methods: { load: undefined } }, '"methods.load" must be a function'],
  [{ methods: { load: {} } }, '"methods.load.handler" must be a function'],
  [{ methods: { load: { handler, inputs: z.any() } } }, '"methods.load.inputs" is not a known key'],
  [
    { methods: { load: { handler, input: undefined } } },
    '"methods.load.input" must be a Standard Schema',
  ],
  [
    { methods: { load: { handler, input: [z.any(), {}] } } },
    '"methods.load.input[1]" must be a Standard Schema',
  ],
  [{ methods: { load: { handler, once: 1 } } }, '"methods.load.once" must be true or false'],
  [{ methods: { load: { handler, emit: {} } } }, '"methods.load.emit.event" must be an event name'],
  [{ methods: { load: { handler, emit: { event: 'connect' } } } }, '"methods.load.emit.event"'],
  [{ methods: { load: { handler, emit: { event: 'x', to: 'me' } } } }, '"methods.load.emit.to"'],
  [{ methods: { load: { handler, emit: { event: 'x', to: {} } } } }, '"methods.load.emit.to.room"'],
  [
    { methods: { _load: { handler, input: z.any() } } },
    '"methods._load" is never called by a client',
  ],
  [{ methods: { $rpc: handler } }, '"methods.$rpc"'],
  [{ emitters: { say: { handler } } }, '"emitters.say" must be a function'],
  [{ connected: [handler, 'x'] }, '"connected[1]" must be a function, but is "x"'],
  [{ use: [undefined] }, '"use[0]" must be a function'],
  [{ methods: { load: { handler, cursor: 'id' } } }, '"methods.load.cursor" must be a function'],
  [
    { methods: { load: { handler, description: 1 } } },
    '"methods.load.description" must be a string',
  ],
  [{ description: 1 }, '"description" must be a string'],
  [{ events: { said: [z.string(), 1] } }, '"events.said[1]" must be a Standard Schema'],
  [{ extends: {} }, '"extends" must be an array of definitions, but is an object'],
  [{ extends: [{}, undefined] }, '"extends[1]" must be an object, but is undefined'],
  [{ extends: [{ extends: [{ guard: 1 }] }] }, '"extends[0].extends[0].guard" must be a function'],
  [{ shared: {} }, '"shared" must be a function'],
  [{ contexts: { on: { resumed: handler } } }, '"contexts.on.resumed" is not a known key'],
  [{ contexts: { on: { methods: { _x: handler } } } }, '"contexts.on.methods._x" is private'],
  [
    { contexts: { on: { methods: { disconnect: handler } } } },
    '"contexts.on.methods.disconnect" is a lifecycle',
  ],
])('set-up names the key and the namespace: %#', (definition, message) => {
  expect(() => newSetup()('/shop', definition)).toThrow(`setupController(/shop): ${message}`);
  expect(() => newSetup()('/shop', {}, {}, definition)).toThrow(
    `setupController(/shop), mixin 2: ${message}`,
  );
  expect(() => defineController(definition as any)).toThrow(`defineController(): ${message}`);
  expect(() => mixin(definition as any)).toThrow(`mixin(): ${message}`);
});

test.each([
  [() => driver({} as any), '"io" must be a Socket.IO Server'],
  [() => driver(new Server().of('/a') as any), '"io" must be a Socket.IO Server'],
  [() => driver(new Server(), { limit: {} } as any), '"options.limit" is not a known key'],
  [
    () => driver(new Server(), { limits: { depth: NaN } }),
    '"options.limits.depth" must be a number above 0',
  ],
  [() => newSetup()(7, {}), '"namespace" must be a string or a RegExp'],
  [() => newSetup()('/rooms/:id(', {}), 'setupController(/rooms/:id(): '],
  [() => newSetup()('/a', {}).to(undefined), '"rooms" must be a string'],
  [() => newSetup()('/a', {}).register('/x', 1), '"subscriber" must be a function or { delegate }'],
  [() => newSetup()('/a/:id', {}).of('/b/1'), '/a/:id does not serve "/b/1"'],
  [() => mapGetters({ books: 1 } as any), '"map.books" must be a function'],
  [() => emittersOf({}, {} as any), '"target" must be something that has emit()'],
])('a wrong argument is named: %#', (mistake, message) => {
  expect(mistake).toThrow(message);
});

test('two patterns for the same names clash, and so does a name that a pattern already serves', () => {
  const setup = newSetup();
  const rooms = setup('/rooms/:id', {});
  expect(() => setup('/rooms/:name', {})).toThrow(
    'setupController(/rooms/:name): clashes with /rooms/:id',
  );
  expect(rooms.of('/rooms/7').namespace.name).toBe('/rooms/7');
  expect(() => setup('/rooms/7', {})).toThrow('setupController(/rooms/7): clashes with /rooms/:id');
});
