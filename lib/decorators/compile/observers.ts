import type { Namespace, Socket } from 'socket.io';
import { BATCH_EVENT } from '../../protocol/frames';
import { type Report, whenReady } from '../../server/front-end';
import type { Action } from './action';
import { isConnectionEvent } from './triggers';
import { catching } from './errors';
import { failListener, performListener } from './failures';
import { Invocation } from '../metadata/invocation';

// What a definition has no key for. Socket.IO calls these itself, so none of them may throw.

function observed(socket: Socket, event: unknown, args: unknown[]): Invocation {
  // A client may name an event with a number, and the parser admits nothing else but a string.
  return new Invocation(socket.nsp, socket, String(event), [...args]).takeAck();
}

function observeIncoming(socket: Socket, actions: Action[], report: Report): void {
  socket.onAny((event: unknown, ...args: unknown[]) => {
    // The calls inside the typed client's batch come here one by one, under their own names.
    if (event === BATCH_EVENT) return;
    for (const action of actions) performListener(action, observed(socket, event, args), report);
  });
}

function observeOutgoing(socket: Socket, actions: Action[], report: Report): void {
  // What an observer emits, or the handler of its error, would otherwise come back without end.
  let busy = 0;
  const fail = (action: Action, invocation: Invocation, error: unknown): void => {
    busy++;
    void whenReady(failListener(action, invocation, error, report), () => busy--);
  };
  socket.onAnyOutgoing((event: unknown, ...args: unknown[]) => {
    if (busy) return;
    busy++;
    for (const action of actions) {
      const invocation = observed(socket, event, args);
      catching(
        () => action.perform(invocation),
        (error) => fail(action, invocation, error),
      );
    }
    busy--;
  });
}

function observePackets(socket: Socket, actions: Action[], report: Report): void {
  const { conn } = socket;
  const listener = (packet: unknown): void => {
    for (const action of actions) {
      performListener(action, observed(socket, 'packet', [packet]), report);
    }
  };
  // One connection may carry any number of namespaces, and 0 means that it has no limit.
  const allow = (more: number): unknown =>
    conn.getMaxListeners() && conn.setMaxListeners(conn.getMaxListeners() + more);
  allow(1);
  conn.on('packet', listener);
  socket.once('disconnect', () => {
    conn.off('packet', listener);
    allow(-1);
  });
}

const OBSERVERS = [
  ['anyMessage', observeIncoming],
  ['anyOutgoing', observeOutgoing],
  ['packet', observePackets],
] as const;

/** Attaches ahead of the `connected` hooks, so that what they emit is observed too. */
export function observeSockets(namespace: Namespace, all: Action[], report: Report): void {
  for (const [kind, observe] of OBSERVERS) {
    const actions = all.filter(({ trigger }) => trigger.kind === kind);
    if (!actions.length) continue;
    namespace.prependListener('connect', (socket: Socket) => observe(socket, actions, report));
  }
}

export function listenToServer(home: Namespace, action: Action, report: Report): void {
  const { event } = action.trigger;
  home.server.on(event, (...args: unknown[]) => {
    const socket = isConnectionEvent(event) ? (args[0] as Socket) : undefined;
    performListener(action, new Invocation(home, socket, event, args).takeAck(), report);
  });
}
