import { type ChannelOptions, createBirpc } from 'birpc';
import type { WebSocket } from 'ws';
import { type Echoes, openWebSocket, type TypedClient } from './client';

export function birpcChannel(ws: WebSocket): ChannelOptions {
  return {
    post: (data: string) => ws.send(data),
    on: (listener) => void ws.on('message', listener),
    serialize: JSON.stringify,
    deserialize: JSON.parse,
  };
}

export const birpc: TypedClient = {
  async open(target) {
    const remote = createBirpc<Echoes>({}, birpcChannel(await openWebSocket(target)));
    return (method, message) => remote[method]!(message);
  },
};
