import { isDate } from 'node:util/types';
import type { Socket } from 'socket.io';
import { reportError } from '../../index';
import { isRecord } from '../../helpers/records';
import { isName, kindOf } from '../options';

export interface User {
  id: string | number;
}

/** Who a socket is, and until when. */
export interface Verdict {
  user: User;
  /** Epoch milliseconds, or `Infinity`. */
  expiresAt: number;
}

/** As milliseconds this is in 1973, and as seconds in the year 5138. */
const SMALLEST_MILLISECONDS = 1e11;

function mistakeIn(result: unknown): string | undefined {
  if (!isRecord(result) || !('user' in result)) {
    return `it must return { user, expiresAt? }, but returned ${kindOf(result)} without "user"`;
  }
  const { user, expiresAt } = result;
  const { id } = user as Partial<User>;
  if (id === '') return '"user.id" is empty';
  if (!isName(id)) return `"user.id" must be a string or a number, but is ${kindOf(id)}`;
  if (expiresAt === undefined) return undefined;
  const time = isDate(expiresAt) ? expiresAt.getTime() : expiresAt;
  if (typeof time !== 'number' || Number.isNaN(time)) {
    return `"expiresAt" must be a Date or epoch milliseconds, but is ${kindOf(time)}`;
  }
  if (time <= 0 || time >= SMALLEST_MILLISECONDS) return undefined;
  return `"expiresAt" is ${time}, which looks like seconds. Multiply a JWT's "exp" by 1000`;
}

/** Reads a result of `verify`. One that refuses by a mistake in its shape is told to `onError`. */
export function verdictOf(result: unknown, socket: Socket): Verdict | undefined {
  if (!result || (isRecord(result) && 'user' in result && !result.user)) return undefined;
  const mistake = mistakeIn(result);
  if (mistake) {
    const error = new TypeError(`authenticated() refused the result of verify(): ${mistake}`);
    return void reportError(socket, error, 'verify');
  }
  const { user, expiresAt = Infinity } = result as { user: User; expiresAt?: Date | number };
  return Number(expiresAt) > Date.now() ? { user, expiresAt: Number(expiresAt) } : undefined;
}
