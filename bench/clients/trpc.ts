import {
  createTRPCUntypedClient,
  createWSClient,
  type TRPCUntypedClient,
  wsLink,
} from '@trpc/client';
import type { AnyTRPCRouter, TRPCDataTransformer } from '@trpc/server';
import { WebSocket } from 'ws';
import { type Read, type Target, type TypedClient, wsUrlOf } from './client';

export function connectToTrpc(
  target: Target,
  transformer?: TRPCDataTransformer,
): TRPCUntypedClient<AnyTRPCRouter> {
  const client = createWSClient({
    url: wsUrlOf(target),
    WebSocket: WebSocket as never,
    // It would try to reconnect for ever.
    onClose: () => void client.close(),
  });
  return createTRPCUntypedClient({ links: [wsLink({ client, transformer: transformer! })] });
}

/** Its WebSocket link always batches the calls that are made together. */
export const trpc: TypedClient = {
  batchedWarmUp: 40_000,
  async open(target) {
    const client = connectToTrpc(target);
    return (method, message) => client.mutation(method, message);
  },
};

export async function readFromTrpc(target: Target): Promise<Read> {
  const client = connectToTrpc(target);
  return (count, onData) =>
    new Promise((onComplete, onError) =>
      client.subscription('items', count, { onData, onComplete, onError }),
    );
}
