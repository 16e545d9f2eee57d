import { currentCall } from 'socket.io-driver';
import { createClient } from 'socket.io-driver/client';
import { z } from 'zod';
import { deferred } from '../../support/loopback';
import { serve } from '../../support/serve';

const OUTSIDE = /before its first await or yield/;

it('gives a method the call that its middleware saw', async () => {
  const seen: any[] = [];
  const { socket } = await serve({
    use: (call, next) => (seen.push(call), next()),
    methods: {
      find: {
        input: z.coerce.number().refine(async () => true),
        handler: () => void seen.push(currentCall()),
      },
    },
  });
  await socket.emitWithAck('find', '7');
  expect(seen[1]).toBe(seen[0]);
  expect(seen[1]).toMatchObject({ event: 'find', args: ['7'], cursor: undefined });
  expect(seen[1].socket.id).toBe(socket.id);
});

it("gives it in a context's method and in what a method calls", async () => {
  const { socket } = await serve({
    connected: (it) => it.switchContext('game'),
    methods: { _name: () => currentCall().event },
    contexts: {
      game: {
        methods: {
          move() {
            return (this as any).methods._name();
          },
        },
      },
    },
  });
  expect(await socket.emitWithAck('move')).toBe('move');
});

it('has a signal that aborts when the caller gives up', async () => {
  const [started, aborted] = [deferred(), deferred()];
  const { socket } = await serve({
    methods: {
      wait() {
        currentCall().signal.addEventListener('abort', aborted.resolve);
        started.resolve();
        return aborted.promise;
      },
    },
  });
  const abort = new AbortController();
  const answer = (createClient(socket) as any).with({ signal: abort.signal }).methods.wait();
  await started.promise;
  abort.abort();
  await expect(answer).rejects.toThrow();
  expect((await aborted.promise).target.reason.code).toBe('DISCONNECTED');
});

it('throws after an await or a yield, in a hook, in middleware and outside', async () => {
  const messages: string[] = [];
  const attempt = () => {
    try {
      currentCall();
    } catch (error: any) {
      messages.push(error.message);
    }
  };
  const { socket } = await serve({
    connected: attempt,
    methods: {
      fail() {
        throw new Error('Leaves no call behind');
      },
      late: {
        use: (_call, next) => (attempt(), next()),
        handler: () => Promise.resolve().then(attempt),
      },
      async *items() {
        yield 1;
        attempt();
      },
    },
  });
  await socket.emitWithAck('fail');
  await socket.emitWithAck('late');
  const stream = (createClient(socket) as any).streams.items();
  await Promise.all([stream.next(), stream.next()]);
  attempt();
  expect(messages).toEqual(Array(5).fill(expect.stringMatching(OUTSIDE)));
});
