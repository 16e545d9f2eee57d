// One server process of the tests of retried calls.
import { appendFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { runNode } from '../../../soak/node';

void runNode((setupController, _io, { ledger }) => {
  setupController('/a', {
    methods: {
      ping: () => 'pong',
      work(n: number, delay = 0) {
        appendFileSync(ledger!, `${n}\n`);
        return delay ? sleep(delay, n) : n;
      },
      large: (n: number) => Buffer.alloc(500_000, n).toString('hex'),
      /** A short part of a long argument. */
      start: (text: string) => text.slice(0, 50),
    },
  });
  return {
    memory() {
      gc!();
      const { heapUsed, external } = process.memoryUsage();
      return heapUsed + external;
    },
  };
});
