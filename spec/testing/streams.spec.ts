import { once } from 'node:events';
import { currentCall } from 'socket.io-driver';
import { testController } from 'socket.io-driver/testing';
import { drain, failed } from '../client/scripted-server';
import { afterTest } from '../support/loopback';

const connection = { reconnection: true, reconnectionDelay: 1 };

async function start(definition, options = {}): Promise<any> {
  const server = await testController(definition, { timeout: 20_000, ...options });
  afterTest(server.close);
  return server;
}

test("a stream's items reach the test, and its error reaches `errors`", async () => {
  const { client, waitForError } = await start({
    methods: {
      async *words() {
        yield 'one';
        throw new Error('broken');
      },
    },
  });
  expect(await drain(client.streams.words())).toEqual(['one', failed('INTERNAL')]);
  expect(await waitForError()).toMatchObject({ event: 'words', error: { message: 'broken' } });
  await client.expectNo('$rpc');
});

test.each([
  ['an ordinary', {}],
  ['a resumable', { cursor: (n) => n }],
])('close() ends %s stream at both ends, though its client reconnects', async (_name, method) => {
  const stopped = jest.fn();
  async function* handler() {
    const aborted = once(currentCall().signal, 'abort').then(stopped);
    yield 1;
    await aborted;
  }
  const { client, close } = await start(
    { methods: { watch: { ...method, handler } } },
    { connection },
  );
  const stream = client.streams.watch();
  await stream.next();
  const rest = drain(stream);
  await close();
  expect(await rest).toEqual([failed('DISCONNECTED')]);
  expect(stopped).toHaveBeenCalled();
});

test('a retried call survives a dropped connection', async () => {
  let runs = 0;
  const methods = {
    pay() {
      (this as any).conn.close();
      return ++runs;
    },
  };
  const { client } = await start({ methods }, { connection, driver: { receipts: true } });
  expect([await client.with({ retry: true }).methods.pay(), runs]).toEqual([1, 1]);
  await client.waitFor('disconnect');
});
