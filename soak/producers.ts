import { once } from 'node:events';
import { Readable } from 'node:stream';
import { currentCall, type SetupController } from 'socket.io-driver';

/** Streams on `/streams` that never end by themselves. Returns how many have started and finished. */
export function setUpProducers(setup: SetupController): { started: number; finished: number } {
  const counts = { started: 0, finished: 0 };
  setup('/streams', {
    methods: {
      async *endless() {
        counts.started++;
        try {
          for (let n = 0; ; n++) yield n;
        } finally {
          counts.finished++;
        }
      },
      async *parked() {
        const { signal } = currentCall();
        counts.started++;
        try {
          yield 0;
          if (!signal.aborted) await once(signal, 'abort');
        } finally {
          counts.finished++;
        }
      },
      readable() {
        let n = 0;
        counts.started++;
        const stream: Readable = new Readable({ objectMode: true, read: () => stream.push(n++) });
        return stream.once('close', () => counts.finished++);
      },
    },
  });
  return counts;
}
