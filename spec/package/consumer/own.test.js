const { Server } = require('socket.io');
const { driver } = require('socket.io-driver');
const { testController } = require('socket.io-driver/testing');

test('the root entry loads with no transform', () => {
  const handle = driver(new Server())('/a', {});
  expect(handle.namespace.name).toBe('/a');
});

test('a pattern answers a call', async () => {
  const room = {
    methods: {
      id() {
        return this.params.id;
      },
    },
  };
  const { client, close } = await testController(room, { namespace: '/:id', at: '/7' });
  await expect(client.methods.id().finally(close)).resolves.toBe('7');
});
