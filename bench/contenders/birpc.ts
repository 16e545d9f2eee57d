import type { Server } from 'node:http';
import { createBirpc } from 'birpc';
import { birpcChannel } from '../clients/birpc';
import { echo } from '../server/application';
import { forEachEcho, listenWithWs } from '../server/bare-ws';
import type { Message, Plan } from '../workload';

export function serve(plan: Plan): Promise<Server> {
  const functions = forEachEcho(plan, () => (message: Message) => echo(message));
  return listenWithWs((wss) =>
    wss.on('connection', (ws) => void createBirpc(functions, birpcChannel(ws))),
  );
}
