import { EventEmitter, on } from 'node:events';
import type { Server } from 'node:http';
import { initTRPC } from '@trpc/server';
import { applyWSSHandler } from '@trpc/server/adapters/ws';
import { tableOf } from '../server/application';
import { listenWithWs } from '../server/bare-ws';
import type { Plan } from '../workload';

export function serve(plan: Plan): Promise<Server> {
  const { router, procedure } = initTRPC.create();
  const { rows, write } = tableOf(plan);
  const table = new EventEmitter().setMaxListeners(0);
  const app = router({
    rows: procedure.subscription(async function* ({ signal }) {
      const changes = on(table, 'change', { signal });
      do yield rows;
      while (!(await changes.next()).done);
    }),
    write: procedure.mutation(() => table.emit('change', write())),
  });
  return listenWithWs((wss) => applyWSSHandler({ wss, router: app }));
}
