import { EventEmitter } from 'node:events';
import { createStreamsAdapter } from 'socket.io-driver/redis';
import { deferred } from '../support/loopback';

// A Redis whose answers the test holds back. spec/system/ has the real one.

const turn = () => new Promise(setImmediate);

function start() {
  const sent: { command: string; answer: ReturnType<typeof deferred> }[] = [];
  const command = (verb) => (channels) => {
    const answer = deferred();
    sent.push({ command: `${verb} ${[channels].flat()[0].split('#')[1]}`, answer });
    return answer.promise;
  };
  const duplicates: any[] = [];
  const client = () =>
    Object.assign(new EventEmitter(), {
      isOpen: true,
      isReady: true,
      connect() {},
      disconnects: 0,
      disconnect() {
        this.disconnects++;
      },
      sSubscribe() {},
      xRead: () => deferred().promise,
      subscribe: command('subscribe'),
      unsubscribe: command('unsubscribe'),
      duplicate: () => duplicates[duplicates.push(client()) - 1],
    });
  const errors: unknown[] = [];
  const create = createStreamsAdapter(client() as any, (error) => errors.push(error));
  const open = (name) => create({ name, server: { encoder: {} } } as any);
  const commands = async () => (await turn(), sent.map((it) => it.command));
  return { open, sent, commands, duplicates, errors };
}

test("a subscription waits for its own namespace's earlier ones, and for no other", async () => {
  const { open, sent, commands } = start();
  const first = open('/a');
  await turn();
  await first.close();
  open('/a');
  open('/b');
  expect(await commands()).toEqual(['subscribe /a', 'subscribe /b']);

  for (let i = 0; i < sent.length; i++) {
    sent[i]!.answer.resolve();
    await turn();
  }
  expect((await commands()).slice(2)).toEqual(['unsubscribe /a', 'unsubscribe /a', 'subscribe /a']);
});

test.each([
  ['during a read', true],
  ['before the first read', false],
])('closing the last namespace %s ends both connections at once', async (_when, isReading) => {
  const { open, duplicates } = start();
  const [first, last] = [open('/'), open('/a')];
  const ended = () => duplicates.map((client) => client.disconnects);
  void first.close();
  if (isReading) await turn();
  expect(ended()).toEqual([0, 0]);
  await last.close();
  await turn();
  expect(ended()).toEqual([1, 1]);
});

test('any number of subscriptions that an outage cut off share one wait', async () => {
  const { open, sent, commands, duplicates, errors } = start();
  for (let n = 0; n < 20; n++) open(`/rooms/${n}`);
  const cutOff = await commands();
  expect(cutOff).toHaveLength(20);

  for (const client of duplicates) client.isReady = false;
  for (const { answer } of sent.splice(0)) answer.reject(new Error('gone'));
  expect(await commands()).toEqual([]);
  expect(duplicates.flatMap((client) => client.listeners('ready'))).toHaveLength(1);

  for (const client of duplicates) Object.assign(client, { isReady: true }).emit('ready');
  expect([await commands(), errors]).toEqual([cutOff, []]);
});
