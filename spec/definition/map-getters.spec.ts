import { mapGetters } from 'socket.io-driver';
import { collect, next, roundTrip } from '../support/loopback';
import { INTERNAL, serve } from '../support/serve';

const methods = {
  ...mapGetters({
    async books(payload) {
      return [this.id, payload];
    },
    nothing() {},
    broken: () => Promise.reject(new Error()),
  }),
  ...mapGetters({ count: () => 3 }, 'get'),
};

test('with an ack, it answers the value and emits nothing', async () => {
  const { socket } = await serve({ methods });
  const books = collect(socket, 'books');
  expect(await socket.emitWithAck('loadBooks', { author: 'x' })).toEqual([
    socket.id,
    { author: 'x' },
  ]);
  expect(await socket.emitWithAck('loadBooks')).toEqual([socket.id, {}]);
  expect(await socket.emitWithAck('loadBooks', null)).toEqual([socket.id, {}]);
  expect(await socket.emitWithAck('loadNothing')).toBeNull();
  expect(await socket.emitWithAck('loadBroken')).toEqual(INTERNAL);
  expect(await socket.emitWithAck('getCount')).toBe(3);
  await roundTrip(socket);
  expect(books).toEqual([]);
});

test.each([
  [[{ page: 2, count: 'old' }], { page: 2, count: 3 }],
  [[], { count: 3 }],
  [['text', 'no callback'], { count: 3 }],
])('without one, %j emits %j', async (args, expected) => {
  const { socket } = await serve({ methods });
  socket.emit('getCount', ...args);
  expect(await next(socket, 'count')).toEqual(expected);
});
