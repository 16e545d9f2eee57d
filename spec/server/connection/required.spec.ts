import { Namespace, Server, Socket } from 'socket.io';
import { driver } from 'socket.io-driver';
import { afterTest, next } from '../../support/loopback';
import { startDriver } from '../../support/serve';

function without(owner, name) {
  const original = owner[name];
  owner[name] = undefined;
  afterTest(() => (owner[name] = original));
}

test.each(['_createSocket', '_doConnect', '_remove'])(
  'driver() names a missing Namespace.%s',
  (name) => {
    const io = new Server();
    without(Namespace.prototype, name);
    expect(() => driver(io)).toThrow(`this version of socket.io: its Namespace has no "${name}"`);
  },
);

test.each(['_nsps', '_opts'])('driver() names a missing Server.%s', (name) => {
  const io = Object.defineProperty(new Server(), name, { value: undefined });
  expect(() => driver(io)).toThrow(`its Server has no "${name}"`);
});

test.each(['packet', '_cleanup', '_onclose', '_onerror'])(
  'the first connection names a missing Socket.%s, and is not admitted',
  async (name) => {
    const { setup, open, reported, io } = await startDriver();
    setup('/a', {});
    without(Socket.prototype, name);
    await next(open('/a').io, 'close');
    expect((await reported())[0].error.message).toContain(`its Socket has no "${name}"`);
    expect(io.of('/a').sockets.size).toBe(0);
  },
);
