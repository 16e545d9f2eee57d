// One contender's process. It answers the load generator's questions over the IPC channel.
import { writeFileSync } from 'node:fs';
import { Session } from 'node:inspector/promises';
import type { Server as HttpServer } from 'node:http';
import type { AddressInfo, Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { writeHeapSnapshot } from 'node:v8';
import type { Server } from 'socket.io';
import { type Contender, contenders } from '../contenders/list';
import type { Plan } from '../workload';
import { counts } from './application';

export interface Usage {
  /** Microseconds of user and system time, on all threads. */
  cpu: number;
  calls: number;
  middleware: number;
  /** Written to clients, WebSocket's framing included. Counted only where the plan has a table. */
  bytes: number;
}

export interface Memory {
  heap: number;
  rss: number;
}

export interface Questions {
  port(): number;
  usage(): Usage & typeof counts;
  memory(): Memory;
  /** Resolves once a Socket.IO server holds just this many connections. */
  settle(connections: number): Promise<void>;
  startProfile(): Promise<void>;
  saveProfile(path: string): Promise<void>;
  saveHeap(path: string): void;
}

function questionsOf(server: Server | HttpServer, plan: Plan): Questions {
  const http = 'httpServer' in server ? server.httpServer : server;
  const inspector = new Session();
  const connections: Socket[] = [];
  if (plan.table) http.on('connection', (connection: Socket) => connections.push(connection));
  return {
    port: () => (http.address() as AddressInfo).port,
    usage() {
      const { user, system } = process.cpuUsage();
      const bytes = connections.reduce((sum, { bytesWritten }) => sum + bytesWritten, 0);
      return { cpu: user + system, bytes, ...counts };
    },
    memory() {
      // One collection frees what the weak callbacks of the one before let go.
      for (let pass = 0; pass < 3; pass++) gc!();
      const { heapUsed, rss } = process.memoryUsage();
      return { heap: heapUsed, rss };
    },
    async settle(connections) {
      while ((server as Server).engine.clientsCount !== connections) await sleep(5);
    },
    async startProfile() {
      inspector.connect();
      await inspector.post('Profiler.enable');
      await inspector.post('Profiler.setSamplingInterval', { interval: 200 });
      await inspector.post('Profiler.start');
    },
    async saveProfile(path) {
      writeFileSync(path, JSON.stringify((await inspector.post('Profiler.stop')).profile));
      inspector.disconnect();
    },
    saveHeap: (path) => void writeHeapSnapshot(path),
  };
}

async function main(name: Contender, plan: Plan): Promise<void> {
  const contender = (await import(`../contenders/${contenders[name].file}.js`)) as {
    serve(plan: Plan, name: Contender): Promise<Server | HttpServer>;
  };
  const questions = questionsOf(await contender.serve(plan, name), plan);
  process.on('message', async ([name, argument]: [keyof Questions, never]) => {
    process.send!({ answer: await questions[name](argument) });
  });
  process.send!({});
}

process.on('disconnect', () => process.exit());
void main(process.argv[2] as Contender, JSON.parse(process.argv[3]!) as Plan);
