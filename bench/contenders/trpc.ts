import type { Server } from 'node:http';
import { initTRPC } from '@trpc/server';
import { applyWSSHandler } from '@trpc/server/adapters/ws';
import { echo, items } from '../server/application';
import { forEachEcho, listenWithWs } from '../server/bare-ws';
import type { Message, Plan } from '../workload';

export function serve(plan: Plan): Promise<Server> {
  const { router, procedure } = initTRPC.create();
  // A procedure gets no input without a parser. These check nothing, as no other contender does.
  const app = router({
    ...forEachEcho(plan, () =>
      procedure.input((input) => input as Message).mutation(({ input }) => echo(input)),
    ),
    items: procedure.input((input) => input as number).subscription(({ input }) => items(input)),
  });
  return listenWithWs((wss) => applyWSSHandler({ wss, router: app }));
}
