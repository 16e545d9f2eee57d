import type { Socket } from 'socket.io';
import { aFunction, oneOrMany, verify } from '../../definition/expectations';
import type { Unchecked } from '../../definition/shape';
import { aNamespace, withSlash } from '../../server/front-end';
import { marked, type MiddlewareClass, ownMetadata } from '../metadata/records';
import { onClass, onClassOrMethod } from './placement';

/**
 * Marks a controller, and names its namespace: a name, a `/rooms/:id` pattern or a RegExp.
 *
 * @example
 * \@SocketController('/rooms/:id')
 * class Room {}
 */
export function SocketController(namespace: string | RegExp = '/'): ClassDecorator {
  verify('@SocketController()', aNamespace, namespace, 'namespace');
  return onClass('SocketController', (type) => {
    const metadata = ownMetadata(type.prototype as object);
    metadata.namespace = typeof namespace === 'string' ? withSlash(namespace) : namespace;
    marked.controllers.add(type);
  });
}

/**
 * What a `@Middleware` class implements. `next()` lets the socket in, and `next(error)` refuses it.
 *
 * @example
 * class Closed implements MiddlewareInterface {
 *   use(_socket: Socket, next: (error?: unknown) => void) { next(new Error('Back at noon')); }
 * }
 */
export interface MiddlewareInterface {
  /** Admits the socket with `next()`, or refuses it with `next(error)`. */
  use(socket: Socket, next: (error?: Unchecked) => void): unknown;
}

/**
 * Marks a class that decides on each connection, in every namespace of the server.
 *
 * @example
 * \@Middleware()
 * class Open implements MiddlewareInterface {
 *   use(_socket: Socket, next: () => void) { next(); }
 * }
 */
export function Middleware(): ClassDecorator {
  return onClass('Middleware', (type) => marked.middlewares.add(type));
}

function adding(
  name: string,
  key: 'before' | 'after',
  middleware: MiddlewareClass[],
): ClassDecorator & MethodDecorator {
  verify(`@${name}()`, oneOrMany(aFunction), middleware, 'middleware');
  // Decorators are applied from the bottom up, and run from the top down.
  return onClassOrMethod(
    name,
    (metadata) => (metadata[key] = [...middleware, ...(metadata[key] ?? [])]),
  );
}

/**
 * Runs each class's `use` before the method, or before each message handler of the class. It
 * refuses the call by throwing or returning `false`. An array that it returns becomes the arguments.
 *
 * @example
 * \@OnMessage('ban')
 * \@UseBefore(AdminsOnly)
 * ban(@MessageBody() name: string) {}
 */
export function UseBefore(...middleware: MiddlewareClass[]): ClassDecorator & MethodDecorator {
  return adding('UseBefore', 'before', middleware);
}

/**
 * Runs each class's `use` once the method has succeeded and its result has been emitted.
 *
 * @example
 * \@UseAfter(Audit)
 * class Billing {}
 */
export function UseAfter(...middleware: MiddlewareClass[]): ClassDecorator & MethodDecorator {
  return adding('UseAfter', 'after', middleware);
}

/**
 * Hands the errors of a method, or of a whole class, to a class's `use`. The nearest one gets them.
 *
 * @example
 * class Log {
 *   use(@CaughtError() error: unknown) { console.error(error); }
 * }
 * \@UseOnError(Log)
 * class Billing {}
 */
export function UseOnError(middleware: MiddlewareClass): ClassDecorator & MethodDecorator {
  verify('@UseOnError()', aFunction, middleware, 'middleware');
  return onClassOrMethod('UseOnError', (metadata) => {
    if (metadata.onError) throw new TypeError('@UseOnError stands twice, and only one could run');
    metadata.onError = middleware;
  });
}
