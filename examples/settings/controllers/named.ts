import { ControllerError, defineController } from 'socket.io-driver';
import { z } from 'zod';

const nameSchema = z.string().trim().min(1).max(30);

/** Both controllers extend this. Its guard gives them `this.data.name`, with its type. */
export const named = defineController({
  // A real application would verify a token here.
  guard(socket) {
    const { data: name } = nameSchema.safeParse(socket.handshake.auth.name);
    if (!name) throw new ControllerError('UNAUTHORIZED', 'Give a name of 1 to 30 characters');
    return { name };
  },
  methods: {
    whoami() {
      return { name: this.data.name, pid: process.pid };
    },
  },
});

// With this, a key of `this.data` that no guard provides does not compile, among other checks.
declare module 'socket.io-driver' {
  interface Checks {
    strict: true;
  }
}
