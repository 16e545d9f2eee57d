import { ControllerError } from 'socket.io-driver';
import {
  EmitOnSuccess,
  fromClass,
  MessageBody,
  Nsp,
  OnMessage,
  SocketController,
} from 'socket.io-driver/decorators';
import { live, wake } from 'socket.io-driver/realtime';
import { subscribe } from '../realtime/live-support';
import { roundTrip } from '../support/loopback';
import { serveClasses } from './serve-classes';

test('a class serves a live value, whose subscribers share a packet', async () => {
  @SocketController('/')
  class Lists {
    lists = { shop: ['A first item, which stays'] };
    items = live({
      scope: (_socket, name: string) => name,
      read: ({ scope }) => this.lists[scope],
    });

    @OnMessage('items', { live: true })
    watch(@MessageBody() name: string) {
      if (name !== 'shop') throw new ControllerError('FORBIDDEN', 'No');
      return this.items.handler(name);
    }

    @OnMessage('add')
    async add(@MessageBody() item: string, @Nsp() namespace: any) {
      this.lists.shop.push(item);
      await wake(namespace, 'items', 'shop');
      return true;
    }
  }
  const { connect, io, errors } = await serveClasses([Lists]);
  const sockets = [await connect(), await connect()];
  const lists = sockets.map((socket) => subscribe(socket, 'items', 'shop'));
  await Promise.all(lists.map((list) => list.until(({ data }) => data)));
  await Promise.all(sockets.map(roundTrip));
  const encode = jest.spyOn((io as any).encoder, 'encode');
  await sockets[0].emitWithAck('add', 'Milk');
  expect(encode).toHaveBeenCalledTimes(2);
  expect([lists[0].data[1], lists[0].frames[0].l, errors]).toEqual(['Milk', 1, []]);
  await lists[1].shows(await sockets[1].emitWithAck('items', 'shop'));
  expect(await subscribe(sockets[0], 'items', 'other').failure()).toMatchObject({
    code: 'FORBIDDEN',
  });
});

test('a live value cannot be emitted', () => {
  class Wrong {
    @OnMessage('items', { live: true })
    @EmitOnSuccess('items')
    items() {}
  }
  expect(() => fromClass(Wrong)).toThrow('Wrong.items: a live value cannot be emitted');
});
