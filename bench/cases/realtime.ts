// What presence and feeds cost, as counts that do not depend on the machine's speed.
import { setTimeout as sleep } from 'node:timers/promises';
import { Manager, type Socket } from 'socket.io-client';
import { createClient } from 'socket.io-driver/client';
import { callEcho, connected, times, verifyEcho } from '../load/clients';
import { inTime } from '../load/deadline';
import { type ServerProcess, withServers } from '../load/server-process';
import type { Sample } from '../report/statistics';
import { messageOf, NAMESPACE, NODE_PATHS } from '../workload';
import type { Case } from './case';

export const MEMBERS = 1000;
export const NAMESPACES = [50, 5000] as const;
/** Two heartbeats, at the default `nodeTimeout`. */
export const IDLE_SECONDS = 6;

/** A connection with no socket yet, to each node in turn. */
function openConnection({ url }: ServerProcess, index: number): Promise<Manager> {
  const path = NODE_PATHS[index % NODE_PATHS.length];
  const options = { path, transports: ['websocket'], reconnection: false, autoConnect: false };
  const manager = new Manager(url, options);
  return new Promise((resolve, reject) => manager.open((e) => (e ? reject(e) : resolve(manager))));
}

const join = (manager: Manager, name: string): Promise<Socket> =>
  connected(manager.socket(name).connect());

/** Resolves once the socket's list has this many members, with the packets that it took. */
function watchUntil(socket: Socket, size: number): Promise<number> {
  const keys = new Set<string>();
  let packets = 0;
  return new Promise((resolve) => {
    socket.onAny((_event, { members }: { members: { key: string }[] }) => {
      packets++;
      for (const { key } of members) keys.add(key);
      if (keys.size === size) resolve(packets);
    });
    socket.emit('presence:watch', null);
  });
}

async function packetsOfJoins(server: ServerProcess, managers: Manager[]): Promise<Sample> {
  const watcher = await join(await openConnection(server, 0), '/rooms/crowd');
  const packets = watchUntil(watcher, MEMBERS + 1);
  const start = performance.now();
  const joins = [];
  for (const [index, manager] of managers.entries()) {
    const early = start + (index / MEMBERS) * 1000 - performance.now();
    if (early > 0) await sleep(early);
    joins.push(join(manager, '/rooms/crowd'));
  }
  await Promise.all(joins);
  return { joinMs: performance.now() - start, joinPackets: await packets };
}

async function readsOfWrite(server: ServerProcess, managers: Manager[]): Promise<Sample> {
  const sockets = await Promise.all(managers.map((manager) => join(manager, NAMESPACE)));
  const feeds = sockets.map((socket) =>
    createClient(socket).streams.messages!()[Symbol.asyncIterator](),
  );

  /** Gives the reads so far, once everyone has the item and the feed has come to rest. */
  async function write(id: number): Promise<number> {
    const steps = Promise.all(feeds.map((items) => items.next()));
    await callEcho(sockets[0]!, 'write', id);
    for (const { value } of await steps) verifyEcho(value, messageOf(id));
    await sleep(500);
    return (await server.ask('usage')).reads;
  }

  // The first write shows that all have subscribed.
  const before = await write(0);
  return { readsPerNode: ((await write(1)) - before) / NODE_PATHS.length };
}

/** Each namespace has a member on each node. */
async function idleTraffic(server: ServerProcess): Promise<Sample> {
  const managers = await Promise.all(NODE_PATHS.map((_, index) => openConnection(server, index)));
  const sample: Sample = {};
  let opened = 0;
  for (const size of NAMESPACES) {
    let last: Socket[] = [];
    await times('Opening namespaces', size - opened, async (index) => {
      last = await Promise.all(managers.map((it) => join(it, `/rooms/${opened + index}`)));
    });
    opened = size;
    await Promise.all(last.map((socket) => watchUntil(socket, managers.length)));
    await sleep(500);
    const before = await server.ask('usage');
    await sleep(IDLE_SECONDS * 1000);
    const after = await server.ask('usage');
    sample[`idleMessages${size}`] = after.nodeMessages - before.nodeMessages;
    sample[`idleBytes${size}`] = after.nodeBytes - before.nodeBytes;
  }
  return sample;
}

async function crowd(server: ServerProcess): Promise<Sample> {
  const managers: Manager[] = [];
  await times('Connecting', MEMBERS, async (index) =>
    managers.push(await openConnection(server, index)),
  );
  return { ...(await packetsOfJoins(server, managers)), ...(await readsOfWrite(server, managers)) };
}

export const realtime: Case = {
  contenders: ['realtime'],
  rounds: 1,
  sockets: () => MEMBERS + 1,
  async run(round) {
    const sample: Sample = {};
    for (const count of [crowd, idleTraffic]) {
      await withServers(round, { plan: { kind: 'echo', methods: 1 } }, async ([server]) =>
        Object.assign(sample, await inTime('Counting', count(server!))),
      );
    }
    return [sample];
  },
};
