import type { Server } from 'socket.io';
import { driver } from 'socket.io-driver';
import { feed, live, wake } from 'socket.io-driver/realtime';
import { listen, tableOf } from '../server/application';
import { NAMESPACE, type Plan } from '../workload';

export async function serve(plan: Plan): Promise<Server> {
  const io = await listen();
  const { rows, write } = tableOf(plan);
  const changed = plan.table!.write === 'append' ? 'added' : 'rows';
  driver(io)(NAMESPACE, {
    methods: {
      rows: live({ read: () => rows }),
      added: feed({
        read: ({ after = -1 }: { after?: number }) => rows.slice(after + 1),
        cursor: ({ id }) => id,
      }),
      async write(): Promise<null> {
        write();
        await wake(this.nsp, changed);
        return null;
      },
    },
  });
  return io;
}
