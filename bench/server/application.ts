// The work that every contender's methods do. It counts itself, so that none can be skipped.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { Server } from 'socket.io';
import { Table } from '../table';
import { type DatedRow, datedRows, type Message, messageOf, type Plan } from '../workload';

export const counts = { calls: 0, middleware: 0, reads: 0, nodeMessages: 0, nodeBytes: 0 };

export function echo(message: Message): Message {
  counts.calls++;
  return message;
}

/** What a stream yields. It never waits, as when a list is read from memory. */
export async function* items(count: number): AsyncGenerator<Message> {
  for (let id = 0; id < count; id++) yield echo(messageOf(id));
}

const DATED_ROWS = datedRows();

export function loadDatedRows(): DatedRow[] {
  counts.calls++;
  return DATED_ROWS;
}

export function tableOf(plan: Plan): Pick<Table, 'rows' | 'write'> {
  const table = new Table(plan.table!);
  return {
    rows: table.rows,
    write() {
      counts.calls++;
      return table.write();
    },
  };
}

export async function listen(): Promise<Server> {
  const http = createServer();
  const io = new Server(http);
  await once(http.listen(0, '127.0.0.1'), 'listening');
  return io;
}
