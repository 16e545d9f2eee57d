import { newWebSocketRpcSession } from 'capnweb';
import { WebSocket } from 'ws';
import { type Echoes, openWebSocket, type TypedClient } from './client';

/** Its batches are for HTTP. Over a WebSocket it has none. */
export const capnweb: TypedClient = {
  async open(target) {
    // It reads the global, which Node.js 20 lacks.
    if (!('WebSocket' in globalThis)) Object.assign(globalThis, { WebSocket });
    const ws = await openWebSocket(target);
    const remote = newWebSocketRpcSession(ws as never) as unknown as Echoes;
    return (method, message) => remote[method]!(message);
  },
};
