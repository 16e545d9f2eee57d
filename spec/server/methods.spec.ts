import { EventEmitter } from 'node:events';
import { createHook } from 'node:async_hooks';
import { Socket } from 'socket.io';
import { ControllerError } from 'socket.io-driver';
import { collect, deferred, next, roundTrip } from '../support/loopback';
import { failure, serve, startDriver } from '../support/serve';

/** Every value of an acknowledgement. */
const answerTo = (socket, ...args) =>
  new Promise((resolve) => socket.emit(...args, (...values) => resolve(values)));

describe('this', () => {
  test('is the real socket, with nothing of its own shadowed', async () => {
    let self;
    const { socket, io } = await serve({
      methods: {
        who() {
          self = this;
          return this.id;
        },
      },
    });
    expect(await socket.emitWithAck('who')).toBe(socket.id);
    expect(self).toBe(io.of('/a').sockets.get(socket.id));
    expect(self).toBeInstanceOf(Socket);
    const shadowed = Object.getOwnPropertyNames(self).filter(
      (name) => name in Socket.prototype && !(name in EventEmitter.prototype),
    );
    expect(shadowed).toEqual([]);
    expect(Object.getPrototypeOf(self)).toBe(Socket.prototype);
  });

  test('methods and emitters can be listed and destructured, and keep their identity', async () => {
    const { socket } = await serve({
      emitters: {
        say(text) {
          this.emit('said', text);
        },
      },
      methods: {
        _id() {
          return this.id;
        },
        inspect() {
          const {
            methods: { _id },
            emitters: { say },
            as,
          } = this;
          say(_id());
          as('a').say('again');
          return {
            methods: Object.keys(this.methods),
            emitters: Object.keys({ ...this.emitters }),
            stable: this.emitters.say === say,
            has: ['_id' in this.methods, 'toString' in this.methods],
            inherited: typeof this.methods.constructor,
          };
        },
      },
    });
    const said = collect(socket, 'said');
    expect(await socket.emitWithAck('inspect')).toEqual({
      methods: ['_id', 'inspect'],
      emitters: ['say'],
      stable: true,
      has: [true, false],
      inherited: 'undefined',
    });
    expect(said).toEqual([socket.id, 'again']);
  });

  test('a call through this.methods or this.emitters throws to its caller alone', async () => {
    const { socket, errors } = await serve({
      emitters: {
        async fail() {
          throw new Error('async');
        },
      },
      methods: {
        _fail() {
          throw new Error('sync');
        },
        async both() {
          const caught: string[] = [];
          try {
            this.methods._fail();
          } catch (error) {
            caught.push(error.message);
          }
          try {
            await this.emitters.fail();
          } catch (error) {
            caught.push(error.message);
          }
          await Promise.all([this.emitters.fail()]).catch((error) => caught.push(error.message));
          return caught;
        },
      },
    });
    expect(await socket.emitWithAck('both')).toEqual(['sync', 'async', 'async']);
    await roundTrip(socket);
    expect(errors).toEqual([]);
  });

  test('a program may keep its own socket.params and socket.shared', async () => {
    const { socket } = await serve({
      created: (namespace) => namespace.use((it, go) => ((it.shared = 'early'), go())),
      connected: (it) => void (it.params = 'late'),
      methods: {
        read() {
          return [this.shared, this.params];
        },
      },
    });
    expect(await socket.emitWithAck('read')).toEqual(['early', 'late']);
  });
});

describe('answers', () => {
  test('a function method gets the callback last and answers through it, now or later', async () => {
    const { socket } = await serve({
      methods: {
        now: (a, ack) => ack(a, 'more'),
        later(ack) {
          setImmediate(ack, 'later');
        },
        undeclared(...args) {
          setImmediate(args.at(-1), 'undeclared');
        },
      },
    });
    expect(await answerTo(socket, 'now', 1)).toEqual([1, 'more']);
    expect(await answerTo(socket, 'later')).toEqual(['later']);
    expect(await answerTo(socket, 'undeclared')).toEqual(['undeclared']);
  });

  test.each([0, false, '', null, { error: 'mine' }])(
    'a returned %j is the answer',
    async (value) => {
      const { socket } = await serve({
        methods: { sync: () => value, async: async () => value, object: { handler: () => value } },
      });
      for (const name of ['sync', 'async', 'object'])
        expect(await answerTo(socket, name)).toEqual([value]);
    },
  );

  test('a method object gets no callback, and undefined is an empty answer', async () => {
    const handler = jest.fn();
    const { socket } = await serve({ methods: { run: { handler } } });
    expect(await answerTo(socket, 'run', 1)).toEqual([]);
    expect(handler.mock.calls).toEqual([[1]]);
  });

  test('a call is answered at most once', async () => {
    const { socket, errors } = await serve({
      methods: {
        twice(ack) {
          ack('first');
          ack('second');
          return 'third';
        },
        thenThrows(ack) {
          ack('first');
          throw new Error('late');
        },
      },
    });
    const packets = collect(socket.io, 'packet');
    expect(await socket.emitWithAck('twice')).toBe('first');
    expect(await socket.emitWithAck('thenThrows')).toBe('first');
    await roundTrip(socket);
    expect(packets).toHaveLength(3);
    expect(errors.map(({ error }) => error.message)).toEqual(['late']);
  });

  test('a ControllerError passes through', async () => {
    const { socket } = await serve({
      methods: {
        buy() {
          throw new ControllerError('SOLD_OUT', 'None left', { next: 5 });
        },
        async bare() {
          throw new ControllerError('NO', 'No');
        },
      },
    });
    expect(await socket.emitWithAck('buy')).toEqual({
      error: { code: 'SOLD_OUT', message: 'None left', details: { next: 5 } },
    });
    expect(await socket.emitWithAck('bare')).toEqual({ error: { code: 'NO', message: 'No' } });
  });

  test('an unknown, private or emitter name is NOT_FOUND, unless the application listens', async () => {
    const hidden = jest.fn();
    const { socket } = await serve({
      methods: { _secret: hidden },
      emitters: { notify: hidden },
      connected: (it) => it.on('own', (ack) => setImmediate(ack, 'mine')),
    });
    for (const name of ['unknown', '_secret', 'notify']) {
      expect(await socket.emitWithAck(name)).toEqual(failure('NOT_FOUND'));
    }
    expect(await socket.emitWithAck('own')).toBe('mine');
    expect(hidden).not.toHaveBeenCalled();
  });
});

describe('dispatch', () => {
  test("methods and the application's listeners run in the order of their events", async () => {
    const order: string[] = [];
    const { socket } = await serve({
      methods: { method: (n) => void order.push(`method ${n}`) },
      connected(it) {
        it.on('listener', (n) => order.push(`listener ${n}`));
        it.once('method', (n) => order.push(`once ${n}`));
      },
    });
    socket.emit('listener', 1).emit('method', 2).emit('listener', 3).emit('method', 4);
    await roundTrip(socket);
    expect(order).toEqual(['listener 1', 'method 2', 'once 2', 'listener 3', 'method 4']);
  });

  test('a socket has no listener for any method, and survives offAny and removeAllListeners', async () => {
    const methods = Object.fromEntries(Array.from({ length: 100 }, (_, n) => [`m${n}`, () => n]));
    const { socket, io } = await serve({ methods });
    expect(await socket.emitWithAck('m7')).toBe(7);
    const server = io.of('/a').sockets.get(socket.id)!;
    expect(server.eventNames()).toEqual(['error', 'disconnect']);
    server.offAny().removeAllListeners('m7');
    expect(await socket.emitWithAck('m7')).toBe(7);
  });

  test('no promise is made for a synchronous method', async () => {
    let promises = 0;
    const hook = createHook({ init: (_id, type) => void (type === 'PROMISE' && promises++) });
    const { socket } = await serve({
      methods: { sync: () => 1, async: async () => 1 },
      connected(it) {
        it.onAny(() => hook.enable());
        it.conn.on('packetCreate', () => hook.disable());
      },
    });
    await socket.emitWithAck('sync');
    expect(promises).toBe(0);
    await socket.emitWithAck('async');
    expect(promises).toBeGreaterThan(0);
  });

  test("'*' gets each event that no method takes", async () => {
    const { socket } = await serve({
      methods: {
        known: () => 'known',
        _secret() {},
        '*': (event, ...args) => [event, args.length],
      },
    });
    expect(await socket.emitWithAck('known')).toBe('known');
    expect(await socket.emitWithAck('other', 1, 2)).toEqual(['other', 3]);
    expect(await socket.emitWithAck('*')).toEqual(['*', 1]);
    expect(await socket.emitWithAck('constructor')).toEqual(['constructor', 1]);
    expect(await socket.emitWithAck('_secret')).toEqual(failure('NOT_FOUND'));
  });

  test('disconnecting and disconnect run on those events', async () => {
    const seen: unknown[] = [];
    const done = deferred();
    const { socket } = await serve({
      connected: (it) => it.join('room'),
      methods: {
        disconnecting(reason) {
          seen.push([reason, this.rooms.has('room')]);
        },
        disconnect(reason) {
          seen.push([reason, this.rooms.has('room')]);
          done.resolve();
        },
      },
    });
    socket.disconnect();
    await done.promise;
    expect(seen).toEqual([
      ['client namespace disconnect', true],
      ['client namespace disconnect', false],
    ]);
  });
});

describe('a second set-up on one namespace', () => {
  test('adds to the first, and both lifecycle methods run', async () => {
    const { setup, connect } = await startDriver();
    const left = [deferred(), deferred()];
    setup('/a', {
      methods: {
        one() {
          return this.methods.two();
        },
        disconnect: left[0].resolve,
      },
    });
    setup('a', { methods: { two: () => 2, disconnect: left[1].resolve } });
    const socket = await connect('/a');
    expect(await socket.emitWithAck('one')).toBe(2);
    socket.disconnect();
    await Promise.all(left.map(({ promise }) => promise));
  });

  test('fails for a method name in both, and changes nothing', async () => {
    const { setup, connect } = await startDriver();
    setup('/a', { methods: { one: () => 1 } });
    expect(() => setup('/a', { methods: { two: () => 2, one: () => 3 } })).toThrow(
      /\/a.*"methods\.one"/,
    );
    const socket = await connect('/a');
    expect(await socket.emitWithAck('one')).toBe(1);
    expect(await socket.emitWithAck('two')).toEqual(failure('NOT_FOUND'));
  });

  test('gives its methods only to sockets that passed its guard', async () => {
    const { setup, socket } = await serve({});
    setup('/a', {
      guard: () => false,
      methods: { secret: () => 1 },
      emitters: {
        hi() {
          this.emit('hi');
        },
      },
    }).all.hi();
    await next(socket, 'hi');
    expect(await socket.emitWithAck('secret')).toEqual(failure('NOT_FOUND'));
  });

  test("keeps each definition's middleware and onError to its own methods", async () => {
    const { setup, connect, errors } = await startDriver();
    const onError = jest.fn();
    const fail = () => Promise.reject(new Error());
    setup('/a', {
      onError,
      use: [async (_call, go) => `(${await go()})`],
      methods: { one: () => 1, bad: fail },
    });
    setup('/a', { methods: { two: () => 2, worse: fail } });
    const socket = await connect('/a');
    const answers = await Promise.all(
      ['one', 'two', 'bad', 'worse'].map((name) => socket.emitWithAck(name)),
    );
    expect(answers.slice(0, 2)).toEqual(['(1)', 2]);
    expect(onError.mock.calls.map(([, { event }]) => event)).toEqual(['bad']);
    expect(errors.map(({ event }) => event)).toEqual(['worse']);
  });
});
