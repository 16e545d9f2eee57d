// Each contender's way to follow a table, and to write to it.
import type { Room } from '@colyseus/sdk' with { 'resolution-mode': 'import' };
import { createClient, liveStore } from 'socket.io-driver/client';
import type { Contender } from '../contenders/list';
import { connect } from '../load/clients';
import type { Message, TablePlan } from '../workload';
import type { Target } from './client';
import { connectToTrpc } from './trpc';

/** A subscriber's copy of the table. That of a feed holds the newest row alone. */
export interface Copy {
  at(place: number): Message | undefined;
}

export interface Subscriptions {
  /** Calls `onCopy` with a list's first value, and after each write. */
  subscribe(target: Target, plan: TablePlan, onCopy: (copy: Copy) => void): Promise<void>;
  openWriter(target: Target): Promise<() => Promise<unknown>>;
}

async function openWriter(target: Target): Promise<() => Promise<unknown>> {
  const socket = await connect(target);
  return () => socket.emitWithAck('write');
}

const hand: Subscriptions = {
  openWriter,
  async subscribe(target, plan, onCopy) {
    const socket = await connect(target, '/table');
    if (plan.write === 'append') {
      socket.on('row', (row: Message) => onCopy({ at: () => row }));
      return;
    }
    const rows = (await socket.emitWithAck('rows')) as Message[];
    onCopy(rows);
    socket.on('row', (row: Message) => {
      rows[row.id] = row;
      onCopy(rows);
    });
    socket.on('rows', onCopy);
    socket.on('changed', () => socket.emit('rows', onCopy));
  },
};

/** A subscription ends when its round does. One that ends sooner leaves a write unseen. */
function failUnlessOver(error: unknown): void {
  if ((error as { code?: string }).code !== 'DISCONNECTED') throw error;
}

const driver: Subscriptions = {
  openWriter,
  async subscribe(target, plan, onCopy) {
    const client = createClient(await connect(target), { onError: failUnlessOver });
    if (plan.write === 'append') {
      const read = async (): Promise<void> => {
        for await (const row of client.streams.added!()) onCopy({ at: () => row as Message });
      };
      read().catch(failUnlessOver);
      return;
    }
    liveStore(client, 'rows').subscribe(({ data, status }) => {
      if (status === 'live') onCopy(data as Message[]);
    });
  },
};

const trpc: Subscriptions = {
  async openWriter(target) {
    const client = connectToTrpc(target);
    return () => client.mutation('write');
  },
  async subscribe(target, _plan, onCopy) {
    connectToTrpc(target).subscription('rows', undefined, {
      onData: (rows) => onCopy(rows as Message[]),
    });
  },
};

async function joinRoom({ url }: Target): Promise<Room> {
  const { Client } = await import('@colyseus/sdk');
  const room = await new Client(url).joinOrCreate('table');
  room.reconnection.enabled = false;
  return room;
}

const colyseus: Subscriptions = {
  async openWriter(target) {
    const room = await joinRoom(target);
    return () =>
      new Promise((resolve) => {
        const stop = room.onMessage('written', () => resolve(stop()));
        room.send('write');
      });
  },
  async subscribe(target, _plan, onCopy) {
    const room = await joinRoom(target);
    room.onStateChange((state: { rows: Copy }) => onCopy(state.rows));
  },
};

export const subscriptions: Partial<Record<Contender, Subscriptions>> = {
  'hand-row': hand,
  'hand-list': hand,
  'hand-reload': hand,
  live: driver,
  'trpc-live': trpc,
  colyseus,
};
