import type { Socket } from 'socket.io';
import type { EmitOptions, OneOrMany } from '../../definition/shape';
import { type Audience, everyoneIn, membersOf } from '../emitting/audience';
import { checkSendable } from './sendable';

/** Who gets a result. Only a class's method can leave the sender out of a room. */
export type Target = EmitOptions['to'] | { room: OneOrMany<string>; except?: 'sender' };

/** The calling socket, or only a namespace where the application itself called the method. */
type Source = Socket | Pick<Socket, 'nsp'>;

function audienceOf(source: Source, to: Target): Pick<Audience, 'emit'> {
  const socket = source as Socket;
  if (to === 'all') return source.nsp;
  if (to === 'others') return socket.broadcast;
  if (!to || to === 'sender') return socket;
  const others = 'except' in to && to.except && (socket.broadcast as unknown as Audience);
  return membersOf(others || everyoneIn(source.nsp), to.room);
}

/** Sends the result of a method that has `emit`, or `@EmitOnSuccess`. */
export function emitResult(
  source: Source,
  { event, to, skipEmpty }: Omit<EmitOptions, 'to'> & { to?: Target },
  value: unknown,
): void {
  if (!event || (skipEmpty && (value === undefined || value === null))) return;
  const args = value === undefined ? [] : [value];
  checkSendable(source, args);
  audienceOf(source, to).emit(event, ...args);
}
