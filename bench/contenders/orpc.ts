import type { Server } from 'node:http';
import { os } from '@orpc/server';
import { BatchHandlerPlugin } from '@orpc/server/plugins';
import { RPCHandler } from '@orpc/server/ws';
import { echo } from '../server/application';
import { forEachEcho, listenWithWs } from '../server/bare-ws';
import { IN_FLIGHT, type Message, type Plan } from '../workload';
import type { Contender } from './list';

export function serve(plan: Plan, name: Contender): Promise<Server> {
  const router = forEachEcho(plan, () => os.handler(({ input }) => echo(input as Message)));
  const plugins = name === 'orpc-batched' ? [new BatchHandlerPlugin({ maxSize: IN_FLIGHT })] : [];
  const handler = new RPCHandler(router, { plugins });
  return listenWithWs((wss) => wss.on('connection', (ws) => void handler.upgrade(ws)));
}
