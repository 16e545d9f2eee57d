import { DetachedCalls } from '../../../lib/server/receipts/detached-calls';

test("past its size, the oldest socket's calls are aborted, and those that ended make room", () => {
  const detached = new DetachedCalls();
  const sockets = [0, 1, 2, 3].map(() => new Set([{ call: { abort: jest.fn() } as any }]));
  const aborts = () => sockets.map(([attempt]) => attempt!.call.abort.mock.calls.length);
  const add = (index) => detached.add(sockets[index]!, 50 * 1024 * 1024);
  [0, 1, 2].forEach(add);
  expect(aborts()).toEqual([1, 0, 0, 0]);
  detached.delete(sockets[2]!);
  add(3);
  expect(aborts()).toEqual([1, 0, 0, 0]);
  for (const socket of sockets) detached.delete(socket);
});
