import { createServer, type Server as HttpServer } from 'node:http';
import { Room, Server } from '@colyseus/core';
import { Encoder, schema } from '@colyseus/schema';
import { WebSocketTransport } from '@colyseus/ws-transport';
import { tableOf } from '../server/application';
import type { Plan } from '../workload';

const Row = schema({ id: 'uint32', text: 'string', tags: ['string'] });
const State = schema({ rows: [Row] });

/** The room's state is the table, so Colyseus knows what has changed without comparing. */
export async function serve(plan: Plan): Promise<HttpServer> {
  Encoder.BUFFER_SIZE = 256 * 1024;
  const { rows, write } = tableOf(plan);

  class TableRoom extends Room {
    override onCreate(): void {
      const state = new State();
      for (const row of rows) state.rows.push(new Row(row));
      this.state = state;
      // A patch for each write, as the others send, in place of one every 50 ms.
      // With `null`, a clock would tick 60 times a second, also while the others have their turns.
      this.patchRate = 3_600_000;
      this.onMessage('write', (client) => {
        const place = write();
        state.rows[place]!.text = rows[place]!.text;
        this.broadcastPatch();
        client.send('written');
      });
    }
  }

  const http = createServer();
  // Its default would drop the clients of a load generator that is busy for a few seconds.
  const transport = new WebSocketTransport({ server: http, pingInterval: 25_000 });
  const server = new Server({ transport, greet: false });
  server.define('table', TableRoom);
  await server.listen(0, '127.0.0.1');
  return http;
}
