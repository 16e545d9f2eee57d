import { createClient } from 'socket.io-driver/client';
import { ConnectedSocket, OnMessage } from 'socket.io-driver/decorators';
import { serveClasses } from './serve-classes';

test('with receipts, a call whose answer was lost runs once', async () => {
  let runs = 0;
  class Till {
    @OnMessage('pay') pay(@ConnectedSocket() socket) {
      socket.conn.close();
      return ++runs;
    }
  }
  const { client } = await serveClasses([Till], { receipts: true });
  const socket = await client({ reconnection: true, reconnectionDelay: 1 }).connect();
  expect([await createClient(socket, { retry: true }).methods.pay(), runs]).toEqual([1, 1]);
});

test.each(['receipts', 'gatherWrites'])('the driver checks %s', async (option) => {
  await serveClasses([], { [option]: false });
  await expect(serveClasses([], { [option]: 'yes' })).rejects.toThrow(
    new RegExp(`driver\\(\\).*${option}`),
  );
});
