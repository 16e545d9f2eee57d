import { connect } from '../load/clients';
import { IN_FLIGHT, type Message } from '../workload';
import type { TypedClient } from './client';

/** The least that batching can be: one tick's calls as one event, with no errors and no time limits. */
export const handBatched: TypedClient = {
  batchedWarmUp: 14_000 * IN_FLIGHT,
  async open(target) {
    const socket = await connect(target);
    let calls: [method: string, message: Message][] = [];
    let answers: Promise<unknown[]>;

    async function sendAfterThisTick(): Promise<unknown[]> {
      await new Promise((resolve) => process.nextTick(resolve));
      const batch = calls;
      calls = [];
      return socket.emitWithAck('batch', batch);
    }

    return async (method, message) => {
      if (!calls.length) answers = sendAfterThisTick();
      const place = calls.push([method, message]) - 1;
      return (await answers)[place];
    };
  },
};
