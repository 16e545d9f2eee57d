// One server process of the scale-out tests. The controllers know nothing of adapters.
import { runNode } from '../../../soak/node';
import { chat } from './chat';

void runNode((setupController, io) => {
  const revoked = new Set<string>();
  const guard = { entered: 0, open: Promise.resolve(), release() {} };
  const handles = {
    '/chat': setupController('/chat', chat),
    '/desk': setupController('/desk', chat),
    '/rooms/:id': setupController('/rooms/:id', chat),
    '/guarded': setupController('/guarded', chat, {
      async guard(socket) {
        guard.entered++;
        await guard.open;
        return !revoked.has(socket.handshake.auth.user);
      },
    }),
  };
  const names = (): string[] => [...(io as any)._nsps.keys()];

  return {
    say({ handle, of, to, text }) {
      const whole = of ? handles[handle].of(of) : handles[handle];
      (to ? whole.to(to) : whole.all).say(text);
    },
    /** Its subdocuments point back at it, and its `toJSON` leaves out the secret. */
    async sayDocument(withBytes: boolean) {
      const { Schema, Mongoose } = (await import('mongoose')).default;
      const shape = { title: String, secret: String, lines: [{ _id: false, text: String }] };
      const transform = (_document, { title, lines }) => ({ title, lines });
      const Order = new Mongoose().model('Order', new Schema(shape, { toJSON: { transform } }));
      const order = new Order({ title: 'Tea', secret: 'hidden', lines: [{ text: 'green' }] });
      handles['/chat'].all.say(withBytes ? { order, bytes: Buffer.of(1) } : { order });
    },
    poll: (name: string) =>
      handles['/rooms/:id']
        .of(name)
        .all.poll()
        .catch((error) => error.message),
    rooms: () => names().filter((name) => name.startsWith('/rooms/')),
    members: (name: string) => io.of(name).sockets.size,
    revoke: (user: string) => void revoked.add(user),
    holdGuard() {
      guard.entered = 0;
      guard.open = new Promise((resolve) => (guard.release = resolve));
    },
    inGuard: () => guard.entered,
    releaseGuard: () => guard.release(),
    /** Opens and removes a namespace `times` in a row, ever so little apart, and opens it again. */
    async reopen(name: string, times: number) {
      for (let n = 0; n < times; n++) {
        (io.of(name) as any)._remove({ id: '', connected: true });
        if (n % 2) await new Promise(setImmediate);
      }
      io.of(name);
    },
  };
});
