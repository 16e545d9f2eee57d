import { createClient } from 'socket.io-driver/client';
import { connect } from '../load/clients';
import { IN_FLIGHT } from '../workload';
import type { Read, Target, TypedClient } from './client';

export function driver(options: { retry?: boolean } = {}): TypedClient {
  return {
    // Socket.IO's own code runs once for a batch, and needs as many packets as ever to settle.
    batchedWarmUp: 14_000 * IN_FLIGHT,
    async open(target) {
      const { methods } = createClient(await connect(target), options);
      return (method, message) => methods[method]!(message);
    },
  };
}

export async function readFromDriver(target: Target): Promise<Read> {
  const { streams } = createClient(await connect(target));
  return async (count, onItem) => {
    for await (const item of streams.items!(count)) onItem(item);
  };
}
