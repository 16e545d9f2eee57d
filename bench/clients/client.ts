import { once } from 'node:events';
import { WebSocket } from 'ws';
import type { Message } from '../workload';

export interface Target {
  url: string;
  contender: string;
}

export type Call = (method: string, message: Message) => PromiseLike<unknown>;
export type Echoes = Record<string, (message: Message) => Promise<unknown>>;

/** Reads a stream of `count` items to its end. */
export type Read = (count: number, onItem: (item: unknown) => void) => Promise<void>;

/** A library's own client. A connection ends for good when its server does. */
export interface TypedClient {
  open(target: Target): Promise<Call>;
  /** The calls that warm its server up when they come in batches, if not as many as without. */
  batchedWarmUp?: number;
}

export const wsUrlOf = ({ url }: Target): string => url.replace('http', 'ws');

export async function openWebSocket(target: Target): Promise<WebSocket> {
  const ws = new WebSocket(wsUrlOf(target));
  await once(ws, 'open');
  return ws;
}
