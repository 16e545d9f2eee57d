import { CallbackTable } from './callbacks';
import {
  type CallbackFrame,
  type Frame,
  packArguments,
  type RequestFrame,
  unpackArguments,
} from './frames';
import type { Weight } from './outbox';
import { emptyWeight, snapshot } from './snapshot';
import { attempt } from '../helpers/thenable';

type Fail = (error: unknown) => void;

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

  /** Fills a frame with a copy of `args`, and holds their functions for `lifetime` ms. */
  pack(frame: RequestFrame | CallbackFrame, args: unknown[], lifetime: number): Weight {
    const weight = emptyWeight();
    let length = args.length;
    // As `null`, a trailing `undefined` would defeat a default parameter.
    while (length && args[length - 1] === undefined) length--;
    packArguments(frame, args.slice(0, length));
    if (frame.a) frame.a = snapshot(frame.a, weight) as unknown[];
    if (frame.c) {
      this.held.keep(frame.i, args, lifetime, 'e' in frame);
      weight.bytes += frame.c.length * 4;
      if (lifetime < Infinity) frame.t = lifetime;
    }
    return weight;
  }

  /** A frame's arguments. Its functions never throw, since a timer may call them: `fail` is told. */
  unpack(frame: RequestFrame | CallbackFrame, fail: Fail): unknown[] {
    if (!frame.c) return frame.a ?? [];
    const { i: r, t } = frame;
    const lifetime = typeof t === 'number' && t >= 0 ? t : Infinity;
    const deadline = Date.now() + lifetime;
    const connection = this.#connection;
    return unpackArguments(frame, (f) => (...args) => {
      if (connection !== this.#connection || Date.now() > deadline) return;
      const reply: CallbackFrame = { i: this.#nextId(), r, f };
      try {
        this.#send(reply, this.pack(reply, args, lifetime));
      } catch (error) {
        this.held.release(reply.i);
        fail(error);
      }
    });
  }

  /** Runs the function that the frame names, unless it has expired. */
  receive(frame: CallbackFrame, fail: Fail): void {
    const callback = this.held.use(frame.r, frame.f);
    if (callback) attempt(() => callback(...this.unpack(frame, fail)), fail);
  }

  /** Lets go of every function, but those of the frames that are still to be sent. */
  disconnect(unsent?: Pick<ReadonlySet<number>, 'has'>): void {
    this.#connection++;
    this.held.clear(unsent);
  }
}
