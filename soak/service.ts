// The server process that the faults are done to.
import { appendFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { getHeapStatistics } from 'node:v8';
import { defineController } from 'socket.io-driver';
import { recheck } from 'socket.io-driver/realtime';
import { setUpBoards } from './access/controller';
import { setUpChat } from './live/controller';
import { runNode } from './node';
import { setUpProducers } from './producers';

/** The argument of `work`. */
export interface Job {
  /** Unique in a run. The answer carries it back. */
  n: number;
  delay?: number;
  /** Waits until the parent process says `release`. */
  held?: boolean;
  /** Tells the others in `/work`, and `/rooms/<room>`, which this node may have to open. */
  room?: number;
  padding?: string;
  /** The answer is padded with this text, so many times. */
  answer?: [string, number];
}

void runNode((setupController, io, { ledger, database }) => {
  const hooks = { connected: 0, disconnected: 0 };
  let unwritten = '';
  const write = (): void => {
    appendFileSync(ledger!, unwritten);
    unwritten = '';
  };
  let release!: () => void;
  const released = new Promise<void>((resolve) => (release = resolve));

  const worker = defineController({
    guard: async () => ({ since: Date.now() }),
    shared: () => ({ calls: 0 }),
    connected(socket) {
      hooks.connected++;
      void socket.join('everyone');
    },
    async disconnected() {
      await sleep(1);
      // Calls are numbered from 1. This entry shows, after the process has gone, that the hook ran.
      unwritten += '0\n';
      hooks.disconnected++;
    },
    emitters: {
      done(n: number) {
        this.broadcast.emit('done', n);
      },
    },
    methods: {
      async work(job: Job) {
        unwritten += `${job.n}\n`;
        // A call that takes time is on the disk first, since the process may be killed under it.
        if (job.delay || unwritten.length > 10_000) write();
        this.shared.calls++;
        if (job.delay) await sleep(job.delay);
        if (job.held) await released;
        if (job.room !== undefined) {
          this.emitters.done(job.n);
          this.as(`/rooms/${job.room}`).done(job.n);
        }
        return { n: job.n, padding: job.answer?.[0].repeat(job.answer[1]) };
      },
    },
  });
  setupController('/work', worker);
  setupController('/rooms/:id', worker);
  const producers = setUpProducers(setupController);
  if (database) {
    const noteRun = (n: number): void => appendFileSync(ledger!, `${n} ${Date.now()}\n`);
    setUpChat(setupController, database, noteRun);
    setUpBoards(setupController, database, noteRun);
  }

  process.on('exit', write);
  return {
    write,
    release,
    recheck: (userId: string) => recheck(io, userId),
    hooks: () => hooks,
    producers: () => producers,
    heap(): number {
      for (let pass = 0; pass < 3; pass++) gc!();
      return getHeapStatistics().used_heap_size;
    },
  };
});
