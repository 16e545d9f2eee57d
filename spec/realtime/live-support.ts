import { live, wake } from 'socket.io-driver/realtime';
import { applyChange } from '../../lib/protocol/changes';
import { startDriver } from '../support/serve';
import { recorder } from './support';

export const NEVER = 2 ** 31 - 1;

let lastId = 0;

/** Subscribes over the bare wire, and keeps what a client would show. */
export function subscribe(socket, name: string, ...a: unknown[]) {
  const i = ++lastId;
  const frames = recorder();
  const state = {
    data: undefined as any,
    isStale: false,
    error: undefined as any,
    items: [] as any[],
  };
  let alias;
  socket.on('$rpc', (batch) => {
    for (const frame of [batch].flat()) {
      if (frame.r && frame.g === alias) alias = undefined;
      if (frame.r ? frame.r !== i : frame.g !== alias) continue;
      if (frame.r && frame.g) socket.emit('$rpc', [{ n: i, g: (alias = frame.g) }]);
      state.error ??= frame.x;
      for (const item of frame.s ?? []) {
        if (item.key) state.data = item.value;
        if (item.change) state.data = applyChange(state.data, item.change);
        state.isStale = !!item.stale;
        state.items.push(item);
      }
      frames.push(frame);
    }
  });
  socket.emit('$rpc', [{ i, e: name, a, w: 1_000_000 }]);
  const until = (holds: (it: typeof state) => unknown) =>
    frames.until(() => holds(state)).then(() => state);
  return Object.assign(state, {
    frames: frames.seen,
    until: (holds) => until(holds).then(() => {}),
    shows: (value) =>
      until(({ data }) => JSON.stringify(data) === JSON.stringify(value)).then(() => {}),
    failure: () => until(({ error }) => error).then(({ error }) => error),
    cancel: () => socket.emit('$rpc', [{ q: i }]),
  });
}

/** A live value `value` over `db.value`. Unless told otherwise, only a wake-up makes it read. */
export async function startLive(options: any = {}, definition: any = {}, driverOptions = {}) {
  const server = await startDriver(driverOptions);
  const db: any = { value: 0 };
  const reads = recorder();
  const read = (query) => (reads.push(query), options.read ? options.read(query, db) : db.value);
  const methods = {
    value: live({ pollInterval: NEVER, ...options, read }),
    async set(this: any, value) {
      db.value = value;
      await wake(this.nsp, 'value');
      return true;
    },
    ...definition.methods,
  };
  const handle = server.setup('/rooms/:room', { ...definition, methods });
  const enter = (room = '1', auth = {}) => server.connect(`/rooms/${room}`, { auth });
  return {
    ...server,
    handle,
    db,
    reads,
    enter,
    write: (value, scope?) => ((db.value = value), wake(handle.namespace, 'value', scope)),
    /** A new client's subscription, once it has had its first item or has failed. */
    async follow(...args: unknown[]) {
      const socket = await enter();
      const subscription = subscribe(socket, 'value', ...args);
      await subscription.until(({ items, error }) => items.length || error);
      return Object.assign(subscription, { socket });
    },
  };
}
