import { ControllerError } from '../../../protocol/errors';
import { MAX_CURSOR_LENGTH, MAX_WINDOW } from '../../../protocol/frames';
import type { Method } from '../../program/program';
import { disconnected, quote, Refusal } from '../../support/failures';
import type { ItemSink } from '../reply';
import { isObservable } from './producer';

// What is said when a stream is asked for, or given, in the wrong way.

const COUNT_RULE = `an integer from 1 to ${MAX_WINDOW}`;
const CURSOR_RULE = `a number from 0 to 2^53 - 1, or a string of at most ${MAX_CURSOR_LENGTH} characters`;

export function invalidField(field: 'window' | 'credit' | 'cursor'): Refusal {
  const rule = field === 'cursor' ? CURSOR_RULE : COUNT_RULE;
  return new Refusal('INVALID_INPUT', `A stream's ${field} must be ${rule}`, { field });
}

/** The method's own `cursor` gave it, so this is the server's fault. */
export function invalidCursorOf(event: string): TypeError {
  return new TypeError(`The cursor of ${quote(event)} must be ${CURSOR_RULE}`);
}

/** Why a value cannot be copied names no data, so a live value's subscriber may know. */
export function unsendableValueOf(event: string, error: unknown): unknown {
  if (error instanceof ControllerError || !(error instanceof Error)) return error;
  return new ControllerError('INTERNAL', `${quote(event)} cannot be sent: ${error.message}`);
}

export function notAStream(event: string): Refusal {
  return new Refusal('INVALID_INPUT', `${quote(event)} is not a stream: use client.methods`);
}

export function onlyAStream(event: string): Refusal {
  const message = `${quote(event)} is a stream: use client.streams, or give the method emit: { event }`;
  return new Refusal('INVALID_INPUT', message);
}

/** Throws if the request continues an earlier one, which only a method with `cursor` can do. */
export function checkResumable({ after }: ItemSink, method: Method): void {
  if (after === undefined || method.cursor) return;
  const message = `${quote(method.name)} cannot be resumed: it has no cursor`;
  throw after === null
    ? disconnected(`The connection ended, and ${message}`)
    : new Refusal('INVALID_INPUT', message, { field: 'cursor' });
}

export function checkNotObservable(value: unknown, event: string): void {
  if (!isObservable(value)) return;
  throw new TypeError(
    `${quote(event)} returned an Observable, which cannot be paused. Return an async iterable, ` +
      'such as an async generator, for a stream; or a promise, such as firstValueFrom(observable), ' +
      'for one value',
  );
}
