/** The codes that the library itself answers with. An application may use any other string. */
export type ErrorCode =
  | 'INTERNAL'
  | 'NOT_FOUND'
  | 'INVALID_INPUT'
  | 'UNAUTHORIZED'
  | 'LIMIT_EXCEEDED'
  | 'TIMEOUT'
  | 'DISCONNECTED';

/** A failure as it travels: a plain client finds it under the `error` key of the answer. */
export interface Failure {
  code: string;
  message: string;
  details?: unknown;
}

/** All that the other end learns of an error that is no `ControllerError`. */
export const INTERNAL: Failure = { code: 'INTERNAL', message: 'Internal error' };

/** Marks the errors of every copy of this package. A `name` could come from anywhere. */
const BRAND = Symbol.for('socket.io-driver/error');

/**
 * A failure that is meant for the client. Its code, message and details cross the wire; those of
 * any other error never do.
 *
 * @example
 * throw new ControllerError('SOLD_OUT', 'No seats are left', { next: '21:30' });
 */
export class ControllerError extends Error {
  declare readonly code: ErrorCode | (string & {});
  declare readonly details?: unknown;

  constructor(code: ErrorCode | (string & {}), message: string, details?: unknown) {
    super(message);
    this.name = 'ControllerError';
    this.code = code;
    if (details !== undefined) this.details = details;
  }

  /** @hidden */
  get [BRAND](): true {
    return true;
  }

  /** @hidden An error of another copy of this package counts too. A subclass tests as usual. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    return this === ControllerError
      ? (value as ControllerError | undefined)?.[BRAND] === true
      : super[Symbol.hasInstance](value);
  }
}

/** What the other end learns of an error. */
export function failureOf(error: unknown): Failure {
  if (!(error instanceof ControllerError)) return INTERNAL;
  const { code, message, details } = error;
  return details === undefined ? { code, message } : { code, message, details };
}
