import 'reflect-metadata';
import { Exclude, Transform, Type } from 'class-transformer';
import { IsInt, registerDecorator, ValidateNested } from 'class-validator';
import fc from 'fast-check';
import { ControllerError } from 'socket.io-driver';
import { createClient } from 'socket.io-driver/client';
import {
  EmitOnSuccess,
  fromClass,
  MessageBody,
  OnMessage,
  UseOnError,
} from 'socket.io-driver/decorators';
import { afterTest } from '../support/loopback';
import { failure } from '../support/serve';
import { connectTo, inbox } from './serve-classes';

class Line {
  @IsInt() count!: number;
}

class Order {
  @ValidateNested() @Type(() => Line) lines!: Line[];
}

class Shop {
  @OnMessage('line') line(@MessageBody() line: Line) {
    return [line instanceof Line, { ...line }];
  }
  @OnMessage('order') order(@MessageBody() order: Order) {
    return order.lines[0] instanceof Line;
  }
  @OnMessage('many') many(@MessageBody() _name: string, @MessageBody(1, [Line]) lines: Line[]) {
    return lines.map((it) => it instanceof Line);
  }
}

const pathsOf = (answer) => answer.error.details.map((detail) => detail.path);

test('nested values and arrays become instances, and a fault has its path', async () => {
  const { socket } = await connectTo([Shop], { validate: true });
  const [good, bad] = [{ count: 1 }, { count: 'x' }];
  expect(await socket.emitWithAck('order', { lines: [good] })).toBe(true);
  expect(pathsOf(await socket.emitWithAck('order', { lines: [good, bad] }))).toEqual([
    ['lines', 1, 'count'],
  ]);
  expect(await socket.emitWithAck('many', 'a', [good])).toEqual([true]);
  expect(pathsOf(await socket.emitWithAck('many', 'a', [good, bad]))).toEqual([[1, 1, 'count']]);
  expect(pathsOf(await socket.emitWithAck('many', 'a', good))).toEqual([[1]]);
  expect(pathsOf(await socket.emitWithAck('many', 5, []))).toEqual([[0]]);
});

test('nothing but a valid object reaches the method', async () => {
  const { socket } = await connectTo([Shop], { validate: { whitelist: true } });
  const bodies = fc.oneof(
    fc.jsonValue(),
    fc.record({ count: fc.oneof(fc.integer(), fc.jsonValue()), extra: fc.string() }),
    fc.constant(Buffer.from('x')),
  );
  await fc.assert(
    fc.asyncProperty(bodies, async (body: any) => {
      const sent = JSON.parse(JSON.stringify(body))?.count;
      expect(await socket.emitWithAck('line', body)).toEqual(
        Number.isInteger(sent)
          ? [true, { count: sent }]
          : failure('INVALID_INPUT', expect.any(Array)),
      );
    }),
    { seed: 5, numRuns: 200 },
  );
});

test('an async rule is awaited, and later calls do not overtake it', async () => {
  class Name {
    text!: string;
  }
  registerDecorator({
    target: Name,
    propertyName: 'text',
    validator: {
      validate: (text) => new Promise((resolve) => setImmediate(resolve, text !== 'taken')),
    },
  });
  class Names {
    names: string[] = [];
    @OnMessage('add', { once: true }) add(@MessageBody() name: Name) {
      this.names.push(name.text);
    }
    @OnMessage('list') list() {
      return this.names;
    }
  }
  const { methods } = createClient<any>((await connectTo([Names], { validate: true })).socket);
  const results = await Promise.allSettled([
    methods.add({ text: 'taken' }),
    methods.add({ text: 'free' }),
    methods.list(),
  ]);
  expect(results).toMatchObject([
    { reason: { code: 'INVALID_INPUT' } },
    { status: 'fulfilled' },
    { value: ['free'] },
  ]);
});

test('a conversion that throws is invalid input, and onError learns why', async () => {
  class Tag {
    @Transform(({ value }) => value.trim()) text!: string;
  }
  class Tags {
    @OnMessage('tag') tag(@MessageBody() tag: Tag) {
      return tag.text;
    }
  }
  const { socket, errors } = await connectTo([Tags]);
  expect(await socket.emitWithAck('tag', { text: ' a ' })).toBe('a');
  expect((await socket.emitWithAck('tag', { text: 1 })).error.code).toBe('INVALID_INPUT');
  expect(errors[0].error.cause.message).toContain('trim');
});

test('rules that nothing checks earn a warning, unless that is intended', () => {
  const warn = jest.spyOn(console, 'warn').mockImplementation();
  fromClass(Shop, { validate: false });
  expect(warn).not.toHaveBeenCalled();
  fromClass(Shop);
  expect(warn.mock.calls[0][1]).toContain(
    'Shop.line: parameter 1 is a Line, whose class-validator rules are not checked',
  );
});

test('validation that could check nothing is a set-up error', () => {
  interface Shape {
    side: number;
  }
  class Bare {
    side = 0;
  }
  class A {
    @OnMessage('go') go(@MessageBody() _it: Shape) {}
  }
  class B {
    @OnMessage('go') go(@MessageBody() _it: Line[]) {}
  }
  class C {
    @OnMessage('go') go(@MessageBody() _it: Bare) {}
  }
  expect(() => fromClass(A, { validate: true })).toThrow(
    /A\.go: parameter 1 .* only Object.*validate: false/,
  );
  expect(() => fromClass(B, { validate: true })).toThrow(/only Array.*\[Item\]/);
  expect(() => fromClass(C, { validate: true })).toThrow('Bare has no class-validator rules');
});

test('@Exclude holds in answers and events, at any depth, and nothing else is touched', async () => {
  class Account {
    name = 'a';
    @Exclude() hash = 'secret';
  }
  class Page {
    items = [new Account()];
  }
  const result = { page: new Page(), at: new Date(0), bytes: Buffer.from('x') };
  const ticked = jest.fn();
  class Accounts {
    @OnMessage('list') @EmitOnSuccess('listed') list() {
      return result;
    }
    @OnMessage('timer') timer() {
      const timer = setTimeout(ticked, 60_000);
      afterTest(() => clearTimeout(timer));
      return timer;
    }
  }
  const { socket, errors } = await connectTo([Accounts]);
  const seen = inbox(socket);
  socket.emit('timer');
  const sent = {
    page: { items: [{ name: 'a' }] },
    at: new Date(0).toJSON(),
    bytes: Buffer.from('x'),
  };
  expect(await socket.emitWithAck('list')).toEqual(sent);
  expect(seen).toEqual([['listed', sent]]);
  expect([result.page.items[0].hash, ticked.mock.calls, errors]).toEqual(['secret', [], []]);
});

test('a simple type is checked as it was declared', async () => {
  class Simple {
    @OnMessage('go') go(
      @MessageBody(0) _n: number,
      @MessageBody(1) _b: boolean,
      @MessageBody(2) _bytes: Buffer,
    ) {
      return 'ok';
    }
  }
  const { socket } = await connectTo([Simple], { validate: true });
  const good = [1, true, Buffer.from('x')];
  expect(await socket.emitWithAck('go', ...good)).toBe('ok');
  for (const index of good.keys()) {
    expect(pathsOf(await socket.emitWithAck('go', ...good.with(index, '1' as any)))).toEqual([
      [index],
    ]);
  }
});

test('a failed conversion waits for async error middleware, and the method does not run', async () => {
  class Tag {
    @Transform(() => {
      throw new ControllerError('BAD_TAG', 'Bad tag');
    })
    text!: string;
  }
  const [logged, ran] = [jest.fn(), jest.fn()];
  class Log {
    async use() {
      logged();
    }
  }
  class Tags {
    @OnMessage('tag') @UseOnError(Log) tag(@MessageBody() _tag: Tag) {
      ran();
    }
  }
  const { socket, errors } = await connectTo([Tags]);
  expect(await socket.emitWithAck('tag', { text: 'a' })).toEqual(failure('BAD_TAG'));
  expect([logged.mock.calls.length, ran.mock.calls.length, errors]).toEqual([1, 0, []]);
});
