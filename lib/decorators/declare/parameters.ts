import type { Socket } from 'socket.io';
import { aString, expecting, verify } from '../../definition/expectations';
import type { Unchecked } from '../../definition/shape';
import { paramsOf } from '../../server/front-end';
import type { BodyType } from '../metadata/records';
import { onParameter } from './placement';

const anIndex = expecting(
  'a whole number from 0',
  (value) => Number.isInteger(value) && (value as number) >= 0,
);

const aBodyType = expecting('a class, or an array of one class', (value) =>
  Array.isArray(value)
    ? value.length === 1 && typeof value[0] === 'function'
    : typeof value === 'function',
);

const sessions = new WeakMap<Socket, SocketSession>();

function fromSocket(decorator: string, read: (socket: Socket) => unknown): ParameterDecorator {
  return onParameter({ decorator, needs: 'socket', read: ({ socket }) => socket && read(socket) });
}

/**
 * One argument of the event, the first by default. `type` stands in for the declared type where the
 * compiler records none, and `[Item]` is an array of them.
 *
 * @example
 * move(@MessageBody() piece: string, @MessageBody(1, Square) to: Square) {}
 */
export function MessageBody(index = 0, ...given: [type?: BodyType]): ParameterDecorator {
  verify('@MessageBody()', anIndex, index, 'index');
  // A circular import gives undefined, which must not pass for a type that was left out.
  if (given.length) verify('@MessageBody()', aBodyType, given[0], 'type');
  const body = { index, type: given[0] };
  return onParameter({ decorator: 'MessageBody', body, read: ({ args }) => args[index] });
}

/**
 * All the arguments of the event, neither converted nor validated.
 *
 * @example
 * sum(@MessageArgs() numbers: unknown[]) {}
 */
export function MessageArgs(): ParameterDecorator {
  return onParameter({ decorator: 'MessageArgs', read: ({ args }) => args });
}

/**
 * A function that answers the call. It does nothing if the client asked for no answer.
 *
 * @example
 * load(@MessageAck() ack: (error: null, text: string) => void) { ack(null, 'done'); }
 */
export function MessageAck(): ParameterDecorator {
  return onParameter({
    decorator: 'MessageAck',
    needs: 'ack',
    read:
      (invocation) =>
      (...values: unknown[]): void =>
        void invocation.ack?.(...values),
  });
}

/**
 * The name of the event that is being handled.
 *
 * @example
 * vote(@EventName() event: string) {}
 */
export function EventName(): ParameterDecorator {
  return onParameter({ decorator: 'EventName', read: ({ event }) => event });
}

/**
 * What was thrown, in the `use` of a `@UseOnError` class.
 *
 * @example
 * use(@CaughtError() error: unknown) {}
 */
export function CaughtError(): ParameterDecorator {
  return onParameter({ decorator: 'CaughtError', needs: 'error', read: ({ error }) => error });
}

/**
 * What the `currentUser` option gives for the socket. It is asked anew for each call.
 *
 * @example
 * post(@CurrentUser() author: User) {}
 */
export function CurrentUser(): ParameterDecorator {
  return onParameter({ decorator: 'CurrentUser', needs: 'user', read: ({ user }) => user?.value });
}

/**
 * The socket, with `as`, `params` and the other members that `this` has in a plain controller.
 *
 * @example
 * join(@ConnectedSocket() socket: ControllerSocket) { socket.as('/news').flash('Joined'); }
 */
export function ConnectedSocket(): ParameterDecorator {
  return fromSocket('ConnectedSocket', (socket) => socket);
}

/**
 * The socket's id.
 *
 * @example
 * whoAmI(@SocketId() id: string) {}
 */
export function SocketId(): ParameterDecorator {
  return fromSocket('SocketId', (socket) => socket.id);
}

/**
 * The HTTP request that opened the connection.
 *
 * @example
 * greet(@SocketRequest() request: IncomingMessage) {}
 */
export function SocketRequest(): ParameterDecorator {
  return fromSocket('SocketRequest', (socket) => socket.request);
}

/**
 * The rooms that the socket is in.
 *
 * @example
 * list(@SocketRooms() rooms: Set<string>) {}
 */
export function SocketRooms(): ParameterDecorator {
  return fromSocket('SocketRooms', (socket) => socket.rooms);
}

/**
 * One parameter of the connection's query string.
 *
 * @example
 * greet(@SocketQueryParam('locale') locale?: string) {}
 */
export function SocketQueryParam(name: string): ParameterDecorator {
  verify('@SocketQueryParam()', aString, name, 'name');
  return fromSocket('SocketQueryParam', (socket) => socket.handshake.query[name]);
}

/**
 * The values in a dynamic namespace's name.
 *
 * @example
 * enter(@NspParams() params: { id: string }) {}
 */
export function NspParams(): ParameterDecorator {
  return fromSocket('NspParams', paramsOf);
}

/**
 * One value in a dynamic namespace's name.
 *
 * @example
 * enter(@NspParam('id') id: string) {}
 */
export function NspParam(name: string): ParameterDecorator {
  verify('@NspParam()', aString, name, 'name');
  return fromSocket('NspParam', (socket) => paramsOf(socket)[name]);
}

export type SocketSession = Map<unknown, Unchecked>;

/**
 * A `Map` that lives as long as the socket, shared by the classes on its namespace.
 *
 * @example
 * pick(@SocketSession() session: SocketSession) { session.set('seat', 4); }
 */
export function SocketSession(): ParameterDecorator {
  return fromSocket('SocketSession', (socket) => {
    if (!sessions.has(socket)) sessions.set(socket, new Map());
    return sessions.get(socket);
  });
}
