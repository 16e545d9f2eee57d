import { defineController } from 'socket.io-driver';
import { named } from './named';

export const notifications = defineController({
  extends: [named],
  events: {} as { notice: (text: string, from: 'you' | 'others') => void },
  emitters: {
    /** Tells this client what it did, and everyone else who did it. */
    announce(name: string, deed: string) {
      this.emit('notice', `You ${deed}`, 'you');
      this.broadcast.emit('notice', `${name} ${deed}`, 'others');
    },
  },
  connected(socket) {
    socket.emitters.announce(socket.data.name, 'joined');
  },
  disconnected(socket) {
    socket.emitters.announce(socket.data.name, 'left');
  },
});

// Types `this.as('/notifications')` in every other controller.
declare module 'socket.io-driver' {
  interface Controllers {
    '/notifications': typeof notifications;
  }
}
