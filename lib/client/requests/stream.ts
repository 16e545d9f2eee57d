import { ControllerError } from '../../protocol/errors';
import type { RequestFrame } from '../../protocol/frames';
import type { Caller } from './caller';
import { type CallSettings, type Request, stopOf } from './request';

const DEFAULT_WINDOW = 256;

/**
 * Reads the stream of the method `e`. This is no generator, whose `return()` would wait behind a
 * pending `next()` for an item that may never come.
 */
export function stream(
  caller: Caller,
  settings: CallSettings,
  e: string,
  args: unknown[],
): AsyncIterableIterator<unknown> {
  const { window = DEFAULT_WINDOW, cursor } = settings;
  const frame: RequestFrame = { i: 0, e, w: window };
  if (cursor !== undefined) frame.k = cursor;

  // Two stacks make a queue: `shift` would copy a long array for each item.
  const arrived: unknown[] = [];
  let unread: unknown[] = [];
  /** The items that are unread, and those that the server may still send. */
  let asked = window;
  let isOpen = false;
  /** Once no more items come: the error to throw after the last, if there is one. */
  let ending: unknown[] | undefined;
  /** Whether the consumer has been told of the end, or has left. */
  let isDone = false;
  const waiting: (() => void)[] = [];

  const wake = (): void => waiting.splice(0).forEach((resolve) => resolve());
  const end = (...error: unknown[]): void => {
    ending = error;
    wake();
  };
  const request: Request = {
    frame,
    settings,
    reject: end,
    resolve() {
      if (isOpen) return end();
      const message = `"${e}" is no stream, or the server is too old`;
      end(new ControllerError('INVALID_INPUT', message));
    },
    receive({ s, k }) {
      clearTimeout(request.timer);
      isOpen = true;
      request.isResumable = k !== undefined;
      frame.k = k ?? frame.k;
      s.forEach((item) => arrived.push(item));
      wake();
    },
    reopen() {
      const held = arrived.length + unread.length;
      isOpen = false;
      frame.k ??= null;
      frame.w = Math.max(window - held, 1);
      asked = held + frame.w;
    },
  };

  return {
    [Symbol.asyncIterator]() {
      return this;
    },
    async next() {
      if (!frame.i && !isDone) caller.start(request, args);
      while (!isDone) {
        const stop = stopOf(settings);
        if (isOpen && !ending && asked * 2 <= window) {
          caller.send({ n: frame.i, w: window - asked });
          asked = window;
        }
        if (!unread.length) unread = arrived.splice(0).reverse();
        if (unread.length && !stop) {
          asked--;
          return { done: false, value: unread.pop() };
        }
        if (ending) {
          isDone = true;
          for (const error of stop ?? ending) throw error;
        } else await new Promise<void>((resolve) => waiting.push(resolve));
      }
      return { done: true, value: undefined };
    },
    async return(value?: unknown) {
      isDone = true;
      caller.cancel(request);
      return { done: true, value };
    },
  };
}
