import { RESERVED_EVENTS } from '../../definition/checks';
import { aBoolean, aFunction, aString, fields, verify } from '../../definition/expectations';
import { isLifecycleName } from '../../definition/shape';
import type { Trigger } from '../metadata/records';
import { checkArity } from './arguments';
import { type OnMethod, onMethod } from './placement';

function on(name: string, trigger: Trigger): OnMethod {
  return onMethod(name, (metadata) => (metadata.triggers ??= []).unshift(trigger));
}

const messageOptions = fields({
  once: aBoolean,
  validate: aBoolean,
  cursor: aFunction,
  live: aBoolean,
  description: aString,
});

function refuseName(event: string, problem: string): never {
  throw new TypeError(`@OnMessage(${JSON.stringify(event)}): ${problem}`);
}

/**
 * Answers an event. A method may carry several. `once` allows each socket one call, and
 * `validate: false` exempts the method from the server's `validate` option. `cursor` makes a stream
 * resumable, and `description` is for generated documentation, as in a method object. With `live`,
 * the method returns what the `handler` of a live value does.
 *
 * @example
 * \@OnMessage('rename')
 * rename(@MessageBody() name: string) { return name.trim(); }
 */
export function OnMessage(
  event: string,
  options: Pick<Trigger, 'once' | 'cursor' | 'live' | 'description'> & { validate?: false } = {},
): OnMethod {
  checkArity('OnMessage', arguments.length, 2);
  verify('@OnMessage()', aString, event, 'event');
  verify('@OnMessage()', messageOptions, options, 'options');
  if (options.validate) refuseName(event, 'switch validation on in the options of the server');
  if (isLifecycleName(event) && (options.cursor || options.live))
    refuseName(event, 'it cannot stream');
  if (event === 'disconnect') return OnDisconnect();
  if (event === 'disconnecting') return OnDisconnecting();
  if (RESERVED_EVENTS.has(event)) refuseName(event, 'Socket.IO reserves that name');
  if (event.startsWith('_')) refuseName(event, 'no client can call a name that starts with "_"');
  const { once, validate = true, cursor, live, description } = options;
  return on('OnMessage', { kind: 'message', event, once, validate, cursor, live, description });
}

/**
 * Runs for each new socket, whose calls wait for it. If it fails, the socket is disconnected.
 *
 * @example
 * \@OnConnect()
 * enter(@ConnectedSocket() socket: Socket) { return socket.join('lobby'); }
 */
export function OnConnect(): OnMethod {
  checkArity('OnConnect', arguments.length, 0);
  return on('OnConnect', { kind: 'connected', event: 'connected' });
}

/**
 * Runs as a socket leaves, while it is still in its rooms. The body is the reason.
 *
 * @example
 * \@OnDisconnecting()
 * leave(@SocketRooms() rooms: Set<string>) { console.log(rooms); }
 */
export function OnDisconnecting(): OnMethod {
  checkArity('OnDisconnecting', arguments.length, 0);
  return on('OnDisconnecting', { kind: 'disconnecting', event: 'disconnecting' });
}

/**
 * Runs when a socket has left and `@OnConnect` has settled. The body is the reason.
 *
 * @example
 * \@OnDisconnect()
 * left(@MessageBody() reason: string) { console.log(reason); }
 */
export function OnDisconnect(): OnMethod {
  checkArity('OnDisconnect', arguments.length, 0);
  return on('OnDisconnect', { kind: 'disconnected', event: 'disconnected' });
}

/**
 * Observes each event that a client sends, as `socket.onAny` does. It cannot answer.
 *
 * @example
 * \@OnAnyMessage()
 * trace(@EventName() event: string) { console.log('in', event); }
 */
export function OnAnyMessage(options: { validate?: boolean } = {}): OnMethod {
  checkArity('OnAnyMessage', arguments.length, 1);
  verify('@OnAnyMessage()', fields({ validate: aBoolean }), options, 'options');
  return on('OnAnyMessage', { kind: 'anyMessage', event: '*', validate: options.validate });
}

/**
 * Observes each event that a socket is sent, as `socket.onAnyOutgoing` does.
 *
 * @example
 * \@OnAnyOutgoing()
 * trace(@EventName() event: string) { console.log('out', event); }
 */
export function OnAnyOutgoing(): OnMethod {
  checkArity('OnAnyOutgoing', arguments.length, 0);
  return on('OnAnyOutgoing', { kind: 'anyOutgoing', event: '*' });
}

/**
 * Observes each Engine.IO packet of a socket's connection, heartbeats included.
 *
 * @example
 * \@OnPacket()
 * count(@MessageBody() packet: { type: string }) { console.log(packet.type); }
 */
export function OnPacket(): OnMethod {
  checkArity('OnPacket', arguments.length, 0);
  return on('OnPacket', { kind: 'packet', event: 'packet' });
}

/**
 * Listens as `io.on(event)` does: to `connection`, `new_namespace`, or a `serverSideEmit`.
 *
 * @example
 * \@OnServerEvent('new_namespace')
 * opened(@MessageBody() namespace: Namespace) { console.log(namespace.name); }
 */
export function OnServerEvent(event: string): OnMethod {
  checkArity('OnServerEvent', arguments.length, 1);
  verify('@OnServerEvent()', aString, event, 'event');
  return on('OnServerEvent', { kind: 'server', event });
}

/**
 * Runs once for each concrete namespace, before any socket connects to it.
 *
 * @example
 * \@OnNamespaceCreated()
 * open(@Nsp() namespace: Namespace) { console.log(namespace.name); }
 */
export function OnNamespaceCreated(): OnMethod {
  checkArity('OnNamespaceCreated', arguments.length, 0);
  return on('OnNamespaceCreated', { kind: 'created', event: 'created' });
}
