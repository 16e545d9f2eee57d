import { type CallbackFrame, isRequestFrame, type RequestFrame } from '../protocol/frames';

/**
 * An event or an answer that has arrived, as `onframe` sees it.
 *
 * @example
 * router.onframe = (frame: IncomingFrame) => console.log(frame.id, frame.event, frame.args);
 */
export interface IncomingFrame {
  readonly id: number;
  /** `''` in an answer. */
  readonly event: string;
  /** What the listener or the callback will get. */
  args: unknown[];
  /** In an answer, the id of the frame that carried the callback. Else 0. */
  readonly rid: number;
  /** In an answer, the callback's position in that frame's arguments. Else 0. */
  readonly func: number;
  /** Whether it calls a callback, and is no event. */
  isResponse(): boolean;
  /** Whether any of `args` is a function. */
  hasCallbacks(): boolean;
}

export function incomingFrame(frame: RequestFrame | CallbackFrame, args: unknown[]): IncomingFrame {
  const event = isRequestFrame(frame) ? frame.e : '';
  const { r, f } = event ? { r: 0, f: 0 } : (frame as CallbackFrame);
  return {
    id: frame.i,
    event,
    args,
    rid: r,
    func: f,
    isResponse: () => !event,
    hasCallbacks: () => args.some((arg) => typeof arg === 'function'),
  };
}
