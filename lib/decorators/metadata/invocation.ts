import type { Namespace, Socket } from 'socket.io';
import type { AnyFunction } from '../../definition/shape';

/** One run of a decorated method: all that its parameters and its middleware's can be read from. */
export class Invocation {
  ack: AnyFunction | undefined;
  /** What the `currentUser` provider gave. It is asked once, however many parameters want it. */
  user: { value: unknown } | undefined;
  error: unknown;

  constructor(
    readonly namespace: Namespace,
    readonly socket: Socket | undefined,
    readonly event: string,
    public args: unknown[],
  ) {}

  /** Takes a trailing callback out of the arguments. */
  takeAck(): this {
    if (typeof this.args.at(-1) === 'function') this.ack = this.args.pop() as AnyFunction;
    return this;
  }
}
