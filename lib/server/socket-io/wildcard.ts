import type { Socket } from 'socket.io';
import { attempt } from '../../helpers/thenable';

interface EventPacket {
  data?: unknown[];
}

/**
 * socketio-wildcard replaces a socket's `onevent`. Its own emits each packet as `'*'` and then to
 * the event's listeners, and skips `socket.use`, which is where methods get their calls.
 * This hands the events that went that way to `receive`. Any other replacement is left to do what
 * it does: it either calls the original, or means to drop the packet.
 */
export function receiveBehindWildcard(
  socket: Socket,
  receive: (packet: unknown[]) => void,
  fail: (error: unknown) => void,
): void {
  if (!Object.hasOwn(socket, 'onevent')) return;
  const target = socket as unknown as { onevent(packet: EventPacket): void };
  const replacement = target.onevent;
  target.onevent = (packet) => {
    let wasEmitted = false;
    let reachedOriginal = false;
    const onWildcard = (emitted: unknown): void => void (wasEmitted ||= emitted === packet);
    const onAny = (): void => void (reachedOriginal = true);
    socket.prependListener('*', onWildcard).onAny(onAny);
    attempt(() => replacement.call(socket, packet), fail);
    socket.off('*', onWildcard).offAny(onAny);
    if (wasEmitted && !reachedOriginal && packet.data) receive(packet.data);
  };
}
