import { EventEmitter } from 'node:events';
import { SubscriptionQueue } from '../../lib/pubsub/subscription-queue';
import { deferred } from '../support/loopback';

// The orderings that a real Redis produces only by chance. spec/system/ has the real one.

function start() {
  const client = Object.assign(new EventEmitter(), { isOpen: true, isReady: true });
  return { client, queue: new SubscriptionQueue(client) };
}

test('a command waits for the earlier ones on its channels, and for no other', async () => {
  const { queue } = start();
  const [first, sent] = [deferred(), [] as string[]];
  const all = [
    queue.add(['a', 'b'], () => first.promise).catch(() => sent.push('failed')),
    queue.add(['b'], () => sent.push('b')),
  ];
  await queue.add(['c'], () => sent.push('c'));
  expect(sent).toEqual(['c']);
  first.reject(new Error('refused'));
  await Promise.all(all);
  expect(sent).toEqual(['c', 'failed', 'b']);
});

test('a command that an outage cut off is sent again, unless the client was closed', async () => {
  const { client, queue } = start();
  client.isReady = false;
  const send = jest.fn().mockRejectedValueOnce(new Error('gone')).mockResolvedValue('done');
  const sent = queue.add(['a'], send);
  await new Promise(setImmediate);
  expect(send).toHaveBeenCalledTimes(1);
  client.emit('ready');
  expect(await sent).toBe('done');

  client.isOpen = false;
  await expect(queue.add(['a'], () => Promise.reject(new Error('closed')))).rejects.toThrow();
});
