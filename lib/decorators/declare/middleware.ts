import type { Socket } from 'socket.io';
import { aFunction, expecting, fields, oneOrMany, verify } from '../../definition/expectations';
import type { Unchecked } from '../../definition/shape';
import { aNamespace, createLimiter, type RateLimitOptions } from '../../server/front-end';
import type { InterceptorInterface } from '../metadata/context';
import {
  type Interceptor,
  marked,
  type MiddlewareClass,
  type MiddlewareOptions,
  ownMetadata,
} from '../metadata/records';
import { checkArity } from './arguments';
import { onClass, onClassOrMethod } from './placement';

const middlewareOptions = fields({
  namespace: oneOrMany(aNamespace),
  priority: expecting('a number', (value) => typeof value === 'number' && !Number.isNaN(value)),
});

const anInterceptor = expecting(
  'a class, or an object with use()',
  (it) =>
    typeof it === 'function' || typeof (it as InterceptorInterface | null)?.use === 'function',
);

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
  use(socket: Socket, next: (error?: Unchecked) => Unchecked): unknown;
}

/**
 * Marks a class that decides on each connection: to any namespace, or to those that `namespace` names.
 *
 * @example
 * \@Middleware({ namespace: '/staff', priority: 1 })
 * class Open implements MiddlewareInterface {
 *   use(_socket: Socket, next: () => void) { next(); }
 * }
 */
export function Middleware(options?: MiddlewareOptions): ClassDecorator {
  checkArity('Middleware', arguments.length, 1);
  verify('@Middleware()', middlewareOptions, options ?? {}, 'options');
  return onClass('Middleware', (type) => {
    ownMetadata(type.prototype as object).middleware = { ...options };
    marked.middlewares.add(type);
  });
}

function adding(
  name: string,
  key: 'before' | 'after',
  middleware: MiddlewareClass[],
): ClassDecorator & MethodDecorator & ParameterDecorator {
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
export function UseBefore(
  ...middleware: MiddlewareClass[]
): ClassDecorator & MethodDecorator & ParameterDecorator {
  return adding('UseBefore', 'before', middleware);
}

/**
 * Runs each class's `use` once the method has succeeded and its result has been emitted.
 *
 * @example
 * \@UseAfter(Audit)
 * class Billing {}
 */
export function UseAfter(
  ...middleware: MiddlewareClass[]
): ClassDecorator & MethodDecorator & ParameterDecorator {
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
export function UseOnError(
  middleware: MiddlewareClass,
): ClassDecorator & MethodDecorator & ParameterDecorator {
  checkArity('UseOnError', arguments.length, 1);
  verify('@UseOnError()', aFunction, middleware, 'middleware');
  return onClassOrMethod('UseOnError', (metadata) => {
    if (metadata.onError) throw new TypeError('@UseOnError stands twice, and only one could run');
    metadata.onError = middleware;
  });
}

/**
 * Wraps a method, or each method of a class. A class's interceptors are outside a method's, an upper
 * decorator is outside a lower one, and within one decorator the last argument is outermost.
 *
 * @example
 * \@OnMessage('save')
 * \@UseInterceptor({ use: (_context, next) => database.transaction(next) })
 * save(@MessageBody() note: string) {}
 */
export function UseInterceptor(
  ...interceptors: Interceptor[]
): ClassDecorator & MethodDecorator & ParameterDecorator {
  verify('@UseInterceptor()', oneOrMany(anInterceptor), interceptors, 'interceptors');
  return onClassOrMethod('UseInterceptor', (metadata) => {
    metadata.interceptors = [...interceptors.toReversed(), ...(metadata.interceptors ?? [])];
  });
}

/**
 * Lets at most `calls` calls of a method through in any `per` milliseconds, as `rateLimit` does. On
 * a class, it gives that limit to each `@OnMessage` method that has none.
 *
 * @example
 * \@OnMessage('invite')
 * \@Throttle(5, 60_000, { key: (socket) => socket.data.user.id })
 * invite(@MessageBody() address: string) {}
 */
export function Throttle(
  calls: number,
  per: number,
  options: Pick<RateLimitOptions, 'key'> = {},
): ClassDecorator & MethodDecorator & ParameterDecorator {
  checkArity('Throttle', arguments.length, 3);
  verify('@Throttle()', fields({ key: aFunction }), options, 'options');
  const throttle = { calls, per, key: options.key };
  // Each method gets a limiter of its own later. This one finds a mistake where it was made.
  createLimiter('@Throttle()', throttle);
  return onClassOrMethod('Throttle', (metadata) => {
    if (metadata.throttle) throw new TypeError('@Throttle stands twice, and only one could apply');
    metadata.throttle = throttle;
  });
}
