import type { AnyFunction } from '../../../definition/shape';
import { quote } from '../../support/failures';

const warned = new WeakSet<AnyFunction>();

const TO_REFUSE = 'To refuse, return false or throw a ControllerError';

function mistakeOf(guard: AnyFunction, verdict: unknown): string | undefined {
  if (guard.length > 1) {
    return (
      `declares (socket, next), but a guard gets no next. ${TO_REFUSE}: ` +
      '(socket) => isAllowed(socket). Socket.IO middleware goes in namespace.use().'
    );
  }
  if (verdict instanceof Error) return `returned an Error, which admits the socket. ${TO_REFUSE}.`;
  if (verdict || verdict === undefined || verdict === false) return undefined;
  return (
    `returned ${verdict === '' ? "''" : String(verdict)}, which admits the socket. ${TO_REFUSE}: ` +
    'return user ? { user } : false. To admit, return nothing.'
  );
}

/** Warns, once for each guard, of one that seems to mean "no" and is taken as "yes". */
export function warnOfMistake(guard: AnyFunction, verdict: unknown, namespace: string): void {
  const mistake = mistakeOf(guard, verdict);
  if (!mistake || warned.has(guard)) return;
  warned.add(guard);
  const which = guard.name && guard.name !== 'guard' ? `the guard ${quote(guard.name)}` : 'a guard';
  console.warn('%s', `socket.io-driver: ${which} of ${quote(namespace)} ${mistake}`);
}
