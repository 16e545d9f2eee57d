import { defineController } from 'socket.io-driver';

export const chat = defineController({
  emitters: {
    say(text: unknown) {
      this.emit('said', text);
    },
    sayToOthers(text: unknown) {
      this.broadcast.emit('said', text);
    },
    poll() {
      return this.timeout(3000).emitWithAck('poll');
    },
  },
  methods: {
    where() {
      return { pid: process.pid, transport: this.conn.transport.name, recovered: this.recovered };
    },
    size: (text: string) => text.length,
    async enter(room: string) {
      await this.join(room);
      return true;
    },
    tell(namespace: string, text: unknown) {
      this.as(namespace).sayToOthers(text);
      return true;
    },
    pollOthers() {
      return this.broadcast
        .timeout(300)
        .emitWithAck('poll')
        .catch(() => 'timed out');
    },
    countAll() {
      return this.nsp
        .timeout(300)
        .fetchSockets()
        .then(
          ({ length }) => length,
          () => 'timed out',
        );
    },
    /** Things that no adapter can encode. */
    spoil() {
      this.data.self = this.data;
      this.broadcast.emit('said', 1n);
      return true;
    },
  },
});
