import type { Socket } from 'socket.io';
import { aString, expecting, fields, verify } from '../../definition/expectations';
import type { Unchecked } from '../../definition/shape';
import { isRecord } from '../../helpers/records';
import { paramsOf } from '../../server/front-end';
import type { BodyType, ConversionOptions, Parameter } from '../metadata/records';
import { checkArity, conversionChecks, conversionFrom } from './arguments';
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

const bodyOptions = fields({ index: anIndex, ...conversionChecks });

const sessions = new WeakMap<Socket, SocketSession>();

// Methods share the commonest readers, so that V8 can inline them however many methods there are.
const argumentReaders: Parameter['read'][] = [];

/** Where parameters may wait, they are read before the callback is there. */
const readAck: Parameter['read'] = (it) =>
  it.ack ?? ((...values: unknown[]): void => void it.ack?.(...values));

function fromSocket(
  decorator: string,
  read: (socket: Socket) => unknown,
  name?: string,
): ParameterDecorator {
  return onParameter({
    decorator,
    name,
    needs: 'socket',
    read: ({ socket }) => socket && read(socket),
  });
}

/**
 * One argument of the event, the first by default. `type` stands in for the declared type where the
 * compiler records none, and `[Item]` is an array of them. In place of the index it takes
 * `{ index, transform, transformOptions }`.
 *
 * @example
 * move(@MessageBody() piece: string, @MessageBody(1, Square) to: Square) {}
 */
export function MessageBody(
  which: number | ({ index?: number } & ConversionOptions) = 0,
  ...given: [type?: BodyType]
): ParameterDecorator {
  checkArity('MessageBody', arguments.length, 2);
  if (isRecord(which)) verify('@MessageBody()', bodyOptions, which, 'options');
  else verify('@MessageBody()', anIndex, which, 'index');
  // A circular import gives undefined, which must not pass for a type that was left out.
  if (given.length) verify('@MessageBody()', aBodyType, given[0], 'type');
  const options = typeof which === 'number' ? { index: which } : which;
  const index = options.index ?? 0;
  const body = { index, type: given[0], ...conversionFrom(options) };
  const read = (argumentReaders[index] ??= ({ args }) => args[index]);
  return onParameter({ decorator: 'MessageBody', body, read });
}

/**
 * All the arguments of the event, neither converted nor validated.
 *
 * @example
 * sum(@MessageArgs() numbers: unknown[]) {}
 */
export function MessageArgs(): ParameterDecorator {
  checkArity('MessageArgs', arguments.length, 0);
  return onParameter({ decorator: 'MessageArgs', read: ({ args }) => args });
}

/**
 * A function that answers the call. It does nothing if the client asked for no answer.
 *
 * @example
 * load(@MessageAck() ack: (error: null, text: string) => void) { ack(null, 'done'); }
 */
export function MessageAck(): ParameterDecorator {
  checkArity('MessageAck', arguments.length, 0);
  return onParameter({ decorator: 'MessageAck', needs: 'ack', read: readAck });
}

/**
 * The name of the event that is being handled.
 *
 * @example
 * vote(@EventName() event: string) {}
 */
export function EventName(): ParameterDecorator {
  checkArity('EventName', arguments.length, 0);
  return onParameter({ decorator: 'EventName', read: ({ event }) => event });
}

/**
 * What was thrown, in the `use` of a `@UseOnError` class.
 *
 * @example
 * use(@CaughtError() error: unknown) {}
 */
export function CaughtError(): ParameterDecorator {
  checkArity('CaughtError', arguments.length, 0);
  return onParameter({ decorator: 'CaughtError', needs: 'error', read: ({ error }) => error });
}

/**
 * What the `currentUser` option gives for the socket. It is asked anew for each call.
 *
 * @example
 * post(@CurrentUser() author: User) {}
 */
export function CurrentUser(): ParameterDecorator {
  checkArity('CurrentUser', arguments.length, 0);
  return onParameter({ decorator: 'CurrentUser', needs: 'user', read: ({ user }) => user?.value });
}

/**
 * The socket, with `as`, `params` and the other members that `this` has in a plain controller.
 *
 * @example
 * join(@ConnectedSocket() socket: ControllerSocket) { socket.as('/news').flash('Joined'); }
 */
export function ConnectedSocket(): ParameterDecorator {
  checkArity('ConnectedSocket', arguments.length, 0);
  return fromSocket('ConnectedSocket', (socket) => socket);
}

/**
 * The socket's id.
 *
 * @example
 * whoAmI(@SocketId() id: string) {}
 */
export function SocketId(): ParameterDecorator {
  checkArity('SocketId', arguments.length, 0);
  return fromSocket('SocketId', (socket) => socket.id);
}

/**
 * The HTTP request that opened the connection.
 *
 * @example
 * greet(@SocketRequest() request: IncomingMessage) {}
 */
export function SocketRequest(): ParameterDecorator {
  checkArity('SocketRequest', arguments.length, 0);
  return fromSocket('SocketRequest', (socket) => socket.request);
}

/**
 * The rooms that the socket is in.
 *
 * @example
 * list(@SocketRooms() rooms: Set<string>) {}
 */
export function SocketRooms(): ParameterDecorator {
  checkArity('SocketRooms', arguments.length, 0);
  return fromSocket('SocketRooms', (socket) => socket.rooms);
}

/**
 * One parameter of the connection's query string, or without a name all of them.
 *
 * @example
 * greet(@SocketQueryParam('locale') locale?: string) {}
 */
export function SocketQueryParam(name?: string): ParameterDecorator {
  checkArity('SocketQueryParam', arguments.length, 1);
  if (!arguments.length) return fromSocket('SocketQueryParam', (socket) => socket.handshake.query);
  verify('@SocketQueryParam()', aString, name, 'name');
  return fromSocket('SocketQueryParam', (socket) => socket.handshake.query[name!], name);
}

/**
 * The values in a dynamic namespace's name.
 *
 * @example
 * enter(@NspParams() params: { id: string }) {}
 */
export function NspParams(): ParameterDecorator {
  checkArity('NspParams', arguments.length, 0);
  return fromSocket('NspParams', paramsOf);
}

/**
 * One value in a dynamic namespace's name.
 *
 * @example
 * enter(@NspParam('id') id: string) {}
 */
export function NspParam(name: string): ParameterDecorator {
  checkArity('NspParam', arguments.length, 1);
  verify('@NspParam()', aString, name, 'name');
  return fromSocket('NspParam', (socket) => paramsOf(socket)[name], name);
}

/**
 * `socket.data`, or one value in it.
 *
 * @example
 * post(@SocketData('user') author: User) {}
 */
export function SocketData(key?: string): ParameterDecorator {
  checkArity('SocketData', arguments.length, 1);
  if (!arguments.length) return fromSocket('SocketData', (socket) => socket.data);
  verify('@SocketData()', aString, key, 'key');
  return fromSocket('SocketData', (socket) => (socket.data as Record<string, unknown>)[key!]);
}

export type SocketSession = Map<unknown, Unchecked>;

/**
 * A `Map` that lives as long as the socket, shared by the classes on its namespace.
 *
 * @example
 * pick(@SocketSession() session: SocketSession) { session.set('seat', 4); }
 */
export function SocketSession(): ParameterDecorator {
  checkArity('SocketSession', arguments.length, 0);
  return fromSocket('SocketSession', (socket) => {
    if (!sessions.has(socket)) sessions.set(socket, new Map());
    return sessions.get(socket);
  });
}
