import { CallbackTable } from './callbacks';
import {
  type CallbackFrame,
  type Frame,
  packArguments,
  type PackedArguments,
  type RequestFrame,
  unpackArguments,
} from './frames';
import type { Weight } from './outbox';
import { encodeFrame } from './rich';
import { emptyWeight, snapshot } from './snapshot';
import { attempt } from '../helpers/thenable';

type Fail = (error: unknown) => void;

/** Fills a frame with a snapshot of `args`, and with the positions of their functions. */
export function copyArguments(frame: PackedArguments, args: unknown[], weight: Weight): void {
  let length = args.length;
  // As `null`, a trailing `undefined` would defeat a default parameter.
  while (length && args[length - 1] === undefined) length--;
  packArguments(frame, args.slice(0, length));
  if (frame.a) frame.a = snapshot(frame.a, weight) as unknown[];
  if (frame.c) weight.bytes += frame.c.length * 4;
}

/** One end of the typed protocol's function passing: the same on the client and on the server. */
export class FunctionExchange {
  readonly held = new CallbackTable();
  #send: (frame: Frame, weight: Weight) => void;
  #lastId = 0;
  #nextId: () => number;
  /** The peer numbers its frames anew on each connection, so an older stub must stay silent. */
  #connection = 0;

  constructor(send: (frame: Frame, weight: Weight) => void, nextId = () => ++this.#lastId) {
    this.#send = send;
    this.#nextId = nextId;
  }

  /** Holds the functions among a packed frame's `args` for `lifetime` ms. */
  hold(frame: RequestFrame | CallbackFrame, args: unknown[], lifetime: number): void {
    if (!frame.c) return;
    this.held.keep(frame.i, args, lifetime, 'e' in frame);
    if (lifetime < Infinity) frame.t = lifetime;
  }

  /** A frame's arguments. Its functions never throw, since a timer may call them: `fail` is told. */
  unpack(frame: RequestFrame | CallbackFrame, fail: Fail, isRich: boolean): unknown[] {
    if (!frame.c) return frame.a ?? [];
    const { i: r, t } = frame;
    const lifetime = typeof t === 'number' && t >= 0 ? t : Infinity;
    const deadline = Date.now() + lifetime;
    const connection = this.#connection;
    return unpackArguments(frame, (f) => (...args) => {
      if (connection !== this.#connection || Date.now() > deadline) return;
      const reply: CallbackFrame = { i: this.#nextId(), r, f };
      try {
        const weight = emptyWeight(isRich);
        copyArguments(reply, args, weight);
        encodeFrame(reply, weight);
        this.hold(reply, args, lifetime);
        if (isRich && reply.c) reply.z = 1;
        this.#send(reply, weight);
      } catch (error) {
        this.held.release(reply.i);
        fail(error);
      }
    });
  }

  /** Runs the function that the frame names, unless it has expired. */
  receive(frame: CallbackFrame, fail: Fail, isRich: boolean): void {
    const callback = this.held.use(frame.r, frame.f);
    if (callback) attempt(() => callback(...this.unpack(frame, fail, isRich)), fail);
  }

  /** Lets go of every function, but those of the frames that are still to be sent. */
  disconnect(unsent?: Pick<ReadonlySet<number>, 'has'>): void {
    this.#connection++;
    this.held.clear(unsent);
  }
}
