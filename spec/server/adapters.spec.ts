import { join } from 'node:path';
import { Adapter, ClusterAdapter } from 'socket.io-adapter';
import { presence } from 'socket.io-driver/realtime';
import { afterTest, next } from '../support/loopback';
import { startDriver } from '../support/serve';

// spec/system/ has the real adapters.

/** A server whose adapter hands `send` each message for other nodes. */
async function start(send) {
  const server = await startDriver();
  server.setup('/a', {});
  server.io.adapter(
    class extends ClusterAdapter {
      doPublish = (message) => Promise.resolve(send(message)).then(() => '');
      doPublishResponse = async () => {};
    } as any,
  );
  return { ...server, namespace: server.io.of('/a') };
}

/** Like a database's document, it has a cycle and a secret that its JSON has not. */
function createDocument() {
  const document: any = { secret: 1, toJSON: () => ({ parts: [{ toJSON: () => 'part' }] }) };
  return Object.assign(document, { self: document });
}

test('other nodes get what `toJSON` gives, with dates and binary data as they are', async () => {
  const send = jest.fn();
  const { namespace } = await start(send);
  const kept = { at: new Date(0), bytes: Buffer.of(1) };
  const value = { ...kept, list: [createDocument()] };
  namespace.emit('news', value);
  const { data } = send.mock.calls[0][0].data.packet;
  expect(data).toEqual(['news', { ...kept, list: [{ parts: ['part'] }] }]);
  expect(value.list[0].secret).toBe(1);
});

test('a message between servers is converted only if the adapter cannot take it', async () => {
  const sent: unknown[] = [];
  const { namespace } = await start(({ data }) => {
    if (data.packet[1].self) throw new RangeError('too deep');
    sent.push(data.packet[1]);
  });
  const plain = { toJSON: () => 'converted' };
  namespace.serverSideEmit('news', plain);
  namespace.serverSideEmit('news', createDocument());
  expect(sent).toEqual([plain, { parts: ['part'] }]);
});

test("a broadcast that cannot leave is reported, and this node's clients get it", async () => {
  const error = new Error('gone');
  const { namespace, connect, reported } = await start(() => Promise.reject(error));
  const socket = await connect('/a');
  namespace.emit('news', 1);
  expect(await next(socket, 'news')).toBe(1);
  expect(await reported()).toMatchObject([{ error, event: 'adapter' }]);
});

// On 4.7.2, `io.close()` closes no adapter. That version does not export its package.json.
const { version } = require(join(require.resolve('socket.io'), '../../package.json'));
const testAfter472 = version === '4.7.2' ? test.skip : test;

testAfter472('presence sends nothing from a timer once the server has closed', async () => {
  const send = jest.fn();
  const { io, setup } = await start(send);
  jest.useFakeTimers({ doNotFake: ['nextTick', 'setImmediate', 'queueMicrotask'] });
  afterTest(() => jest.useRealTimers());
  setup('/online', { extends: [presence()] });
  await io.close();
  jest.advanceTimersByTime(1000);
  expect(send).not.toHaveBeenCalled();
});

test('a Redis adapter that lacks the members which are wrapped gets one warning', async () => {
  const warn = jest.spyOn(console, 'warn').mockImplementation();
  const { io, setup } = await startDriver();
  io.adapter(class RedisAdapter extends Adapter {});
  setup('/a', {});
  expect(warn.mock.calls).toEqual([[expect.stringContaining('has no pubClient, subClient')]]);
});
