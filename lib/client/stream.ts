import { ControllerError } from '../protocol/errors';
import type { RequestFrame } from '../protocol/frames';
import type { Caller } from './caller';
import { type CallSettings, type Request, stopReasonOf } from './request';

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
  const { window = DEFAULT_WINDOW } = settings;
  const frame: RequestFrame = { i: caller.nextId(), e, w: window };
  if (settings.cursor !== undefined) frame.k = settings.cursor;

  // Two stacks make a queue: `shift` would copy a long array for each item.
  let [arrived, unread]: [unknown[], unknown[]] = [[], []];
  /** The items that are unread, and those that the server may still send. */
  let asked = window;
  let state: 'new' | 'opening' | 'open' | 'ended' = 'new';
  /** Unknown until the server has opened it once. */
  let isResumable: boolean | undefined;
  let failure: [unknown] | undefined;
  let waiting: (() => void)[] = [];

  const wake = (): void => {
    for (const resolve of waiting) resolve();
    waiting = [];
  };
  const end = (...error: [unknown] | []): void => {
    state = 'ended';
    failure = error.length ? error : undefined;
    wake();
  };
  const drop = (...error: [unknown] | []): void => {
    caller.cancel(request);
    [arrived, unread] = [[], []];
    end(...error);
  };

  const request: Request = {
    frame,
    settings,
    reject: end,
    resolve() {
      if (state === 'open') return end();
      const message = `"${e}" answered with no stream: it returns none, or the server is too old`;
      end(new ControllerError('INVALID_INPUT', message));
    },
    receive({ s, k }) {
      clearTimeout(request.timer);
      state = 'open';
      isResumable = k !== undefined;
      frame.k = k ?? frame.k;
      for (const item of s) arrived.push(item);
      wake();
    },
    // A server that shuts down ends its streams just before the connection.
    outlasts(error) {
      if (!isResumable || error.code !== 'DISCONNECTED') return false;
      caller.limit(request, error);
      return true;
    },
    survives() {
      if (isResumable === false) return false;
      // The time limit covers each opening, and not the wait for a connection after the first.
      if (isResumable) clearTimeout(request.timer);
      state = 'opening';
      return true;
    },
    prepare() {
      if (!request.isRepeat) return;
      const held = arrived.length + unread.length;
      frame.w = Math.max(window - held, 1);
      frame.k ??= null;
      asked = held + frame.w;
      if (isResumable) caller.limit(request);
    },
  };

  let isStopped = false;
  return {
    [Symbol.asyncIterator]() {
      return this;
    },
    async next() {
      if (state === 'new') {
        state = 'opening';
        caller.start(request, args, Infinity);
      }
      for (;;) {
        if (!isStopped && (settings.signal?.aborted || settings.owner.disposal)) {
          isStopped = true;
          drop(stopReasonOf(settings));
        }
        if (state === 'open' && asked * 2 <= window) {
          caller.signal({ n: frame.i, w: window - asked });
          asked = window;
        }
        if (!unread.length) [arrived, unread] = [unread, arrived.reverse()];
        if (unread.length) {
          asked--;
          return { done: false, value: unread.pop() };
        }
        if (state === 'ended') break;
        await new Promise<void>((resolve) => waiting.push(resolve));
      }
      const error = failure;
      [failure, isStopped] = [undefined, true];
      if (error) throw error[0];
      return { done: true, value: undefined };
    },
    async return(value?: unknown) {
      isStopped = true;
      drop();
      return { done: true, value };
    },
  };
}
