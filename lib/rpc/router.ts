import { CallbackTable } from '../protocol/callbacks';
import { ControllerError } from '../protocol/errors';
import {
  isCallbackFrame,
  isRequestFrame,
  packArguments,
  unpackArguments,
  type CallbackFrame,
  type RequestFrame,
} from '../protocol/frames';
import { attempt } from '../helpers/thenable';
import { type IncomingFrame, incomingFrame } from './incoming-frame';
import { report } from './report';

export type RouterFrame = RequestFrame | CallbackFrame;

const WILDCARD = '*';

/**
 * Handles an event, with the router that received it as `this`. The arguments are whatever the
 * peer sent: a type annotation on them checks nothing.
 *
 * @example
 * const greet: Listener = function (name: string) {
 *   this.emit('greeting', `Hello, ${name}`);
 * };
 */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- `unknown` would refuse annotated parameters.
export type Listener = (this: Router, ...args: any[]) => unknown;

export function assertListener(event: string, listener: unknown): void {
  if (typeof listener !== 'function') {
    throw new TypeError(`The handler of "${event}" must be a function`);
  }
}

/**
 * Events and callbacks over any two-way channel. Assign `send`, and pass what arrives to
 * `onmessage`.
 *
 * @example
 * const router = new Router();
 * router.send = (message) => worker.postMessage(message);
 * worker.on('message', (message) => router.onmessage(message));
 * router.emit('add', 1, 2, (sum: number) => console.log(sum));
 */
export class Router {
  /**
   * For how many milliseconds the peer can call a function sent from now on.
   *
   * @example
   * router.timeout = 60_000;
   */
  timeout = 15_000;

  #api: Parameters<Router['setApi']>[0] | undefined;
  #listeners = new Map<string, Listener>();
  #callbacks = new CallbackTable();
  #closed = false;
  // A random start keeps routers that share a channel, such as tabs, from taking each other's answers.
  #lastId = Math.floor(Math.random() * 1e9);
  #fail = (error: unknown): void => report(this, error);

  /**
   * Puts a message on the channel. Assign your own before the first `emit`.
   *
   * @example
   * router.send = (message) => socket.send(JSON.stringify(message));
   */
  send(_message: object): void {
    throw new TypeError('Assign router.send before sending');
  }

  /**
   * Gets each error that has no caller to be thrown at: a malformed frame, a listener or callback
   * that throws or rejects, an answer or a batch that cannot be sent. Without it, malformed frames
   * are dropped and the rest goes to `console.error`.
   *
   * @example
   * router.onerror = (error) => logger.warn(error);
   */
  onerror?(error: unknown): void;

  /**
   * Sees each incoming event before it is routed. Returning `true`, or throwing, stops it there.
   *
   * @example
   * router.onevent = (event, args) => console.log(event, args);
   */
  onevent?(event: string, args: unknown[]): unknown;

  /**
   * Sees each well-formed frame that arrives, event or answer, before `onevent`. A throw stops it there.
   *
   * @example
   * router.onframe = (frame) => console.log(frame.isResponse() ? frame.rid : frame.event);
   */
  onframe?(frame: IncomingFrame): unknown;

  /**
   * Takes a frame, or a batch of them, from the channel. It never throws.
   *
   * @example
   * socket.onmessage = ({ data }) => router.onmessage(JSON.parse(data));
   */
  onmessage(message: unknown): void {
    const frames: unknown[] = Array.isArray(message) ? message : [message];
    for (let index = 0; index < frames.length && !this.#closed; index++) {
      attempt(() => this.#receive(frames[index]), this.#fail);
      // A structured clone carries billions of holes in a few bytes, so the first ends the batch.
      if (!(index in frames)) return;
    }
  }

  /**
   * Answers events with the methods of an `Api`. A method wins over a listener of the same name.
   *
   * @example
   * router.setApi(new Api().add({ ping: (reply) => reply('pong') }));
   */
  setApi(api: { get(name: string): Listener | undefined }): this {
    this.#api = api;
    return this;
  }

  /**
   * Sets the one listener of `event`, replacing any other. The listener of `'*'` gets
   * `(event, ...args)` for every event, after that event's own handler.
   *
   * @example
   * router.on('ping', (reply) => reply('pong'));
   */
  on(event: string, listener: Listener): this {
    assertListener(event, listener);
    this.#listeners.set(event, listener);
    return this;
  }

  /**
   * Removes the listener of `event`.
   *
   * @example
   * router.off('ping');
   */
  off(event: string): this {
    this.#listeners.delete(event);
    return this;
  }

  /**
   * Sends an event. The peer can call each function among `args` once, within `timeout`.
   * Throws what `send` throws, and `LIMIT_EXCEEDED` past 10,000 pending callbacks.
   *
   * @example
   * router.emit('read', 'notes.txt', (text: string) => show(text), (why: string) => warn(why));
   */
  emit(event: string, ...args: unknown[]): this {
    if (typeof event !== 'string' || !event) {
      throw new TypeError('An event name must be a non-empty string');
    }
    this.#dispatch({ i: ++this.#lastId, e: event }, args);
    return this;
  }

  /**
   * Frees everything pending. From then on the router sends nothing and ignores what arrives.
   * The channel stays open.
   *
   * @example
   * socket.on('disconnect', () => router.close());
   */
  close(): void {
    this.#closed = true;
    this.#callbacks.clear();
    this.#listeners.clear();
    this.#api = undefined;
  }

  /** @internal Where `RouterBuffered` steps in. */
  protected transmit(frame: RouterFrame): void {
    this.send(frame);
  }

  #dispatch(frame: RouterFrame, args: unknown[]): void {
    if (this.#closed) return;
    packArguments(frame, args);
    // Kept first, because a synchronous channel answers before `send` returns.
    if (frame.c) this.#callbacks.keep(frame.i, args, this.timeout);
    try {
      this.transmit(frame);
    } catch (error) {
      this.#callbacks.release(frame.i);
      throw error;
    }
  }

  #receive(frame: unknown): unknown {
    // Some versions of nmsg-rpc put an empty `e` in their answers.
    if (isRequestFrame(frame) && frame.e) return this.#route(frame.e, this.#read(frame));
    if (isCallbackFrame(frame)) {
      const args = this.#read(frame);
      // Of a success and a failure callback, one is never called. `use` lets it go when room runs out.
      this.#callbacks.use(frame.r, frame.f);
      return this.#callbacks.take(frame.r, frame.f)?.apply(this, args);
    }
    // Not logged by default, so that a peer cannot flood the console with noise.
    if (this.onerror) this.#fail(new ControllerError('INVALID_INPUT', 'Malformed frame'));
  }

  #route(event: string, args: unknown[]): void {
    const verdict = this.onevent?.(event, args);
    if (verdict === true) return;
    // An async wiretap may reject.
    attempt(() => verdict, this.#fail);
    // Otherwise a peer could emit '*' and choose the event name that the wildcard is told.
    if (event !== WILDCARD) this.#run(event, args);
    this.#run(WILDCARD, [event, ...args]);
  }

  #run(name: string, args: unknown[]): void {
    const handler = this.#api?.get(name) ?? this.#listeners.get(name);
    if (handler) attempt(() => handler.apply(this, args), this.#fail);
  }

  /** The frame's arguments, once `onframe` has seen them. */
  #read(frame: RouterFrame): unknown[] {
    const answered = frame.i;
    const args = unpackArguments(frame, (position) => this.#remote(answered, position));
    if (!this.onframe) return args;
    const incoming = incomingFrame(frame, args);
    const result = this.onframe(incoming);
    attempt(() => result, this.#fail);
    return incoming.args;
  }

  /** Stands for the function that the peer sent at position `f` of its frame `r`. */
  #remote(r: number, f: number): (...args: unknown[]) => void {
    let called = false;
    return (...args) => {
      if (called) throw new Error(`The callback at position ${f} has already been called`);
      called = true;
      // The peer can make an answer fail, and a throw from a timer would end the process.
      attempt(() => this.#dispatch({ i: ++this.#lastId, r, f }, args), this.#fail);
    };
  }
}
