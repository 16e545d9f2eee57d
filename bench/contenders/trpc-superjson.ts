import type { Server } from 'node:http';
import { initTRPC } from '@trpc/server';
import { applyWSSHandler } from '@trpc/server/adapters/ws';
import superjson from 'superjson';
import { loadDatedRows } from '../server/application';
import { listenWithWs } from '../server/bare-ws';

export function serve(): Promise<Server> {
  const { router, procedure } = initTRPC.create({ transformer: superjson });
  const app = router({ rows: procedure.query(loadDatedRows) });
  return listenWithWs((wss) => applyWSSHandler({ wss, router: app }));
}
