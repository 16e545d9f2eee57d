import { createORPCClient } from '@orpc/client';
import { BatchLinkPlugin } from '@orpc/client/plugins';
import { RPCLink } from '@orpc/client/websocket';
import { IN_FLIGHT } from '../workload';
import { type Echoes, openWebSocket, type TypedClient } from './client';

export function orpc({ batched }: { batched: boolean }): TypedClient {
  return {
    batchedWarmUp: batched ? 40_000 : undefined,
    async open(target) {
      const groups = [{ condition: () => true, context: {} }] as const;
      const batching = new BatchLinkPlugin({ groups, maxSize: IN_FLIGHT, mode: 'buffered' });
      const websocket = (await openWebSocket(target)) as never;
      const link = new RPCLink({ websocket, plugins: batched ? [batching] : [] });
      const remote = createORPCClient(link) as Echoes;
      return (method, message) => remote[method]!(message);
    },
  };
}
