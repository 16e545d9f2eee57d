import type { Socket } from 'socket.io';
import type { EmitOptions } from '../../definition/shape';
import { type Audience, everyoneIn, membersOf } from '../emitting/audience';
import { checkSendable } from './sendable';

function audienceOf(socket: Socket, to: EmitOptions['to']): Pick<Audience, 'emit'> {
  if (to === 'all') return socket.nsp;
  if (to === 'others') return socket.broadcast;
  return !to || to === 'sender' ? socket : membersOf(everyoneIn(socket.nsp), to.room);
}

/** Sends the result of a method that has `emit`. */
export function emitResult(
  socket: Socket,
  { event, to, skipEmpty }: EmitOptions,
  value: unknown,
): void {
  if (!event || (skipEmpty && (value === undefined || value === null))) return;
  const args = value === undefined ? [] : [value];
  checkSendable(socket, args);
  audienceOf(socket, to).emit(event, ...args);
}
