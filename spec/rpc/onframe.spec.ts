import { ask, linked } from './wiring';

test('sees an event before onevent, and its answer before the callback', async () => {
  const { near, far } = linked();
  const seen: any[] = [];
  near.onframe = far.onframe = (frame) => seen.push(frame);
  far.onevent = (event) => void seen.push(event);
  far.on('add', (a, b, reply) => reply(a + b));
  expect(await ask(near, 'add', 1, 2)).toBe(3);
  const [event, , answer] = seen;
  expect(seen).toMatchObject([
    { event: 'add', args: [1, 2, expect.any(Function)], rid: 0, func: 0 },
    'add',
    { event: '', args: [3], rid: event.id, func: 2 },
  ]);
  expect([event.isResponse(), event.hasCallbacks()]).toEqual([false, true]);
  expect([answer.isResponse(), answer.hasCallbacks()]).toEqual([true, false]);
});

test('sees each frame of a batch, and a late answer, but nothing malformed', () => {
  const { far } = linked();
  const ids: number[] = [];
  far.onframe = ({ id }) => ids.push(id);
  far.onmessage([{ i: 1, e: 'a' }, { i: 2 }, { i: 3, e: '', r: 9, f: 0 }]);
  expect(ids).toEqual([1, 3]);
});

test('may replace the arguments', () => {
  const { near, far } = linked();
  const listener = jest.fn();
  far.on('x', listener).onframe = (frame) => (frame.args = ['changed']);
  near.emit('x', 'sent');
  expect(listener.mock.calls).toEqual([['changed']]);
});

test('a throw stops the frame and a rejection does not; both go to onerror', async () => {
  const { near, far, errors } = linked();
  const [thrown, rejected] = [new Error('thrown'), new Error('rejected')];
  far.on('ping', (reply) => reply('pong')).onframe = () => {
    throw thrown;
  };
  const reply = jest.fn();
  near.emit('ping', reply);
  far.onframe = () => Promise.reject(rejected);
  expect(await ask(near, 'ping')).toBe('pong');
  expect([reply.mock.calls, errors]).toEqual([[], [thrown, rejected]]);
});
