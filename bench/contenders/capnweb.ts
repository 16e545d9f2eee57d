import type { Server } from 'node:http';
import { newWebSocketRpcSession, RpcTarget } from 'capnweb';
import { WebSocket } from 'ws';
import { echo } from '../server/application';
import { forEachEcho, listenWithWs } from '../server/bare-ws';
import type { Message, Plan } from '../workload';

// It reads the global, which Node.js 20 lacks.
Object.assign(globalThis, { WebSocket });

class Api extends RpcTarget {}

export function serve(plan: Plan): Promise<Server> {
  Object.assign(
    Api.prototype,
    forEachEcho(plan, () => (message: Message) => echo(message)),
  );
  return listenWithWs((wss) =>
    wss.on('connection', (ws) => void newWebSocketRpcSession(ws as never, new Api())),
  );
}
