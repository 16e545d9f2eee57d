import { collect, roundTrip, startServer } from '../support/loopback';

// A program in the style of socket.io-namespace-controller 2.2.2, with only its require changed.
const { driver, mapGetters, mixin } = require('socket.io-driver');

function program(io) {
  const setupController = driver(io);
  const stock = { pens: 3 };
  const greeting = { connected: (socket) => socket.emitters.hello(socket.connectionId) };
  const counted = { methods: mapGetters({ stock: () => stock }) };

  setupController(
    'shop',
    mixin(
      {
        created: [
          (namespace) =>
            namespace.use((socket, next) =>
              next(socket.handshake.auth.banned && new Error('Banned')),
            ),
        ],
        emitters: {
          hello(id) {
            this.emit('hello', id);
          },
        },
        methods: {
          _take: (item) => --stock[item],
          async buy(item, ack) {
            const left = this.methods._take(item);
            this.as('/alerts').mine(`Bought ${item}`);
            this.as('/alerts').theirs(`${left} left`);
            if (ack) ack(left);
          },
        },
      },
      greeting,
    ),
    counted,
  );
  setupController('/alerts', {
    emitters: {
      mine(text) {
        this.emit('alert', text);
      },
      theirs(text) {
        this.broadcast.emit('alert', text);
      },
    },
  });
}

test('it runs on Socket.IO 4', async () => {
  const { io, client, connect } = await startServer();
  program(io);
  const buyer = client();
  const shop = buyer.open('/shop');
  const [hello, stock] = [collect(shop, 'hello'), collect(shop, 'stock')];
  const alerts = [await buyer.connect('/alerts'), await connect('/alerts')];
  const heard = alerts.map((socket) => collect(socket, 'alert'));

  shop.emit('buy', 'pens').emit('_take', 'pens');
  expect(await shop.emitWithAck('buy', 'pens')).toBe(1);
  shop.emit('loadStock', { page: 1 });
  expect(await shop.emitWithAck('loadStock', {})).toEqual({ pens: 1 });
  await Promise.all(alerts.map(roundTrip));

  expect(hello).toEqual([expect.any(String)]);
  expect(stock).toEqual([{ page: 1, stock: { pens: 1 } }]);
  expect(heard).toEqual([
    ['Bought pens', 'Bought pens'],
    ['2 left', '1 left'],
  ]);
  await expect(connect('/shop', { auth: { banned: true } })).rejects.toThrow('Banned');
});
