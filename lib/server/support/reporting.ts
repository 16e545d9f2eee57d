import type { Socket } from 'socket.io';
import type { AnyFunction } from '../../definition/shape';
import { ControllerError } from '../../protocol/errors';
import { attempt } from '../../helpers/thenable';
import { quote } from './failures';

/** Hands an error to the nearest `onError`. Never throws. */
export type Report = (error: unknown, namespace: string, event: string, socket?: Socket) => void;

function log(headline: string, error: unknown): void {
  // Names go through %s, since a client could otherwise choose the format string.
  try {
    console.error('%s', `socket.io-driver: ${headline}`, error);
  } catch {
    console.error('%s', `socket.io-driver: ${headline} (the error cannot be printed)`);
  }
}

export function reporterFor(handlers: readonly AnyFunction[]): Report {
  return (error, namespace, event, socket) => {
    const place = (): string => `${quote(event)} in ${quote(namespace)}`;
    if (!handlers.length && !(error instanceof ControllerError)) log(`${place()} failed:`, error);
    for (const handler of handlers) {
      attempt(
        () => handler(error, { socket, event }),
        (handlerError) => {
          log(`onError failed for ${place()}:`, handlerError);
          if (handlerError !== error) log('the error that it was handling:', error);
        },
      );
    }
  };
}
