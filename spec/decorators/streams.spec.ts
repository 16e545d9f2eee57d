import 'reflect-metadata';
import { EventEmitter, on } from 'node:events';
import { PassThrough } from 'node:stream';
import { Exclude } from 'class-transformer';
import { currentCall } from 'socket.io-driver';
import { createClient } from 'socket.io-driver/client';
import * as d from 'socket.io-driver/decorators';
import { deferred, next, roundTrip } from '../support/loopback';
import { failure } from '../support/serve';
import { connectTo, fail, inbox, serveClasses } from './serve-classes';

const streamsOf = (socket): any => createClient<any>(socket).streams;

async function all(stream, items: unknown[] = []) {
  for await (const item of stream) items.push(item);
  return items;
}

class Wait {
  async use() {}
}

class Row {
  @Exclude() id: number;
  text: string;
  constructor(id: number) {
    [this.id, this.text] = [id, `row ${id}`];
  }
}

const later = { use: async (_context, next) => (await null, next()) };
const slowly = async ({ event }, next) => {
  const source = await next();
  if (event === 'plain') return source;
  return (async function* () {
    await null;
    yield* source;
  })();
};

test.each([
  ['alone', {}, []],
  ['behind async middleware', { useBefore: Wait }, []],
  ['with validation', { validate: true }, []],
  ['behind an interceptor that waits', { validate: true }, [later]],
  ['in middleware that reads later', { use: slowly }, []],
])('a method streams, and has currentCall(), %s', async (_name, options, interceptors) => {
  @d.UseInterceptor(...interceptors)
  class C {
    @d.OnMessage('count') async *count(@d.MessageBody() last: number) {
      const { event, socket } = currentCall();
      for (let n = 1; n <= last; n++) yield [event, socket.id, n];
    }
    @d.OnMessage('plain') plain(@d.MessageBody() _n: number) {
      return currentCall().event;
    }
  }
  const { socket } = await connectTo([C], options);
  expect(await all(streamsOf(socket).count(2))).toEqual([1, 2].map((n) => ['count', socket.id, n]));
  expect(await socket.emitWithAck('plain', 1)).toBe('plain');
});

test('a cursor resumes it, and may read what @Exclude keeps from the client', async () => {
  const cursors: unknown[] = [];
  class C {
    @d.OnMessage('rows', { cursor: (row: Row) => row.id })
    async *rows() {
      const { cursor, signal } = currentCall();
      cursors.push(cursor);
      yield new Row(Number(cursor ?? 0) + 1);
      if (!cursor && !signal.aborted)
        await new Promise((resolve) => signal.addEventListener('abort', resolve));
    }
  }
  const { client } = await serveClasses([C]);
  const socket = await client({ reconnection: true, reconnectionDelay: 1 }).connect();
  const rows: unknown[] = [];
  for await (const row of streamsOf(socket).rows())
    if (rows.push(row) === 1) socket.io.engine.close();
  expect([rows, cursors]).toEqual([
    [{ text: 'row 1' }, { text: 'row 2' }],
    [undefined, 1],
  ]);
});

test('@EmitOnSuccess emits each item, for a plain client too, and @UseAfter follows the last', async () => {
  class Done {
    use(@d.ConnectedSocket() socket: any) {
      socket.emit('done');
    }
  }
  class C {
    @d.OnMessage('rows') @d.EmitOnSuccess('row') @d.UseAfter(Done) async *rows() {
      yield* [new Row(1), new Row(2)];
    }
    @d.OnMessage('more') async *more() {
      yield* this.rows();
    }
  }
  const { socket } = await connectTo([C]);
  const seen = inbox(socket);
  await socket.emitWithAck('rows');
  expect(seen).toEqual([['row', { text: 'row 1' }], ['row', { text: 'row 2' }], ['done']]);
  expect(await socket.emitWithAck('more')).toEqual(failure('INVALID_INPUT'));
  expect(await all(streamsOf(socket).more())).toHaveLength(2);
});

test('a failure follows the earlier items, and reaches @EmitOnFail and @UseOnError', async () => {
  const caught: string[] = [];
  class Log {
    use(@d.CaughtError() error: Error) {
      caught.push(error.message);
    }
  }
  class C {
    @d.OnMessage('go') @d.EmitOnFail('failed') @d.UseOnError(Log) async *go() {
      yield 1;
      fail();
    }
  }
  const { socket, errors } = await connectTo([C]);
  const [items, told] = [[], next(socket, 'failed')];
  await expect(all(streamsOf(socket).go(), items)).rejects.toMatchObject({ code: 'INTERNAL' });
  expect([items, await told, caught, errors]).toEqual([[1], 'broken', ['broken'], []]);
});

test('leaving the loop ends a waiting generator, and is neither a failure nor a success', async () => {
  const [bus, ended, heard] = [new EventEmitter(), deferred(), jest.fn()];
  class Note {
    use() {
      heard();
    }
  }
  class C {
    @d.OnMessage('go') @d.UseOnError(Note) @d.UseAfter(Note) async *go() {
      const events = on(bus, 'x', { signal: currentCall().signal });
      try {
        yield 1;
        yield* events;
      } finally {
        ended.resolve();
      }
    }
  }
  const { socket, errors } = await connectTo([C]);
  for await (const item of streamsOf(socket).go()) if (item === 1) break;
  await ended.promise;
  await roundTrip(socket);
  expect([bus.listenerCount('x'), heard.mock.calls, errors]).toEqual([0, [], []]);
});

test('a Node stream is destroyed when the client leaves, or another method answers', async () => {
  const [first, second] = [new PassThrough({ objectMode: true }), new PassThrough()];
  class C {
    @d.OnMessage('go') a() {
      return first;
    }
    @d.OnMessage('go') b() {
      return second;
    }
  }
  first.write('a');
  const closed = [first, second].map((it) => next(it, 'close'));
  const { socket } = await connectTo([C]);
  for await (const item of streamsOf(socket).go()) if (item === 'a') break;
  await Promise.all(closed);
  expect([first.destroyed, second.destroyed]).toEqual([true, true]);
});

test('a stream of a method that no client calls is an error', async () => {
  class C {
    @d.EmitOnSuccess('tick', { to: 'all' }) async *ticks() {}
    @d.OnPacket() @d.EmitOnSuccess('tock') async *tocks() {}
  }
  const instance = new C();
  const { socket, errors } = await connectTo([instance]);
  expect(() => instance.ticks()).toThrow('C.ticks returned a stream');
  await roundTrip(socket);
  expect(errors[0].error.message).toMatch('C.tocks returned a stream');
});
