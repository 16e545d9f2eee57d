import type { Namespace, Socket } from 'socket.io';
import type { AnyFunction, Unchecked } from '../../definition/shape';
import type { SocketEventContext } from './context';

/** Makes instances: through `get`, as typedi does, or through `resolve`, as tsyringe does. */
export type Container = { get(type: Unchecked): unknown } | { resolve(type: Unchecked): unknown };

/** One run of a decorated method: all that its parameters and its middleware's can be read from. */
export class Invocation {
  ack: AnyFunction | undefined;
  /** What the `currentUser` provider gave. It is asked once, however many parameters want it. */
  user: { value: unknown } | undefined;
  error: unknown;
  /** Whether an `@EmitOnFail` has taken that error. */
  isFailureEmitted = false;
  /** Made when an interceptor or a scoped container first needs it. */
  context: SocketEventContext | undefined;
  /** Gives this run's instances, where each event asks for its own. */
  container: Container | undefined;

  constructor(
    readonly namespace: Namespace,
    readonly socket: Socket | undefined,
    readonly event: string,
    public args: unknown[],
  ) {}

  /** Takes a trailing callback out of the arguments. */
  takeAck(): this {
    const { args } = this;
    if (typeof args[args.length - 1] === 'function') this.ack = args.pop() as AnyFunction;
    return this;
  }
}
