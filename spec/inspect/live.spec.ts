import { toAsyncApi } from 'socket.io-driver/inspect';
import { live } from 'socket.io-driver/realtime';
import { z } from 'zod';
import { startDriver } from '../support/serve';

test("a live value is marked, and its answer has its output's schema", async () => {
  const { io, setup } = await startDriver();
  setup('/a', {
    methods: { count: live({ input: z.string(), output: z.number(), read: () => 1 }) },
  });
  const { operations, channels } = toAsyncApi(io, { title: 'A', version: '1' });
  expect(operations['a.method.count']['x-live']).toBe(true);
  expect(operations['a.method.count']).not.toHaveProperty('x-stream');
  expect(channels.a.messages).toMatchObject({
    'method.count': { payload: { type: 'string' } },
    'method.count.answer': { payload: { type: 'number' } },
  });
});
