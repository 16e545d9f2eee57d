import { ControllerError, type Failure, failureOf, INTERNAL } from '../../protocol/errors';

/** A call that the library turns down. No code of the application failed, so nothing is reported. */
export class Refusal extends ControllerError {}

/** Sends what the client may learn of `error` or, if its details cannot be sent, of why not. */
export function sendFailure(
  error: unknown,
  send: (failure: Failure) => void,
  report: (error: unknown) => void,
): void {
  let failure = failureOf(error);
  for (let tries = 0; tries < 2; tries++) {
    try {
      return send(failure);
    } catch (encodingError) {
      report(encodingError);
      const reason = failureOf(encodingError);
      failure = reason.code === 'LIMIT_EXCEEDED' ? reason : INTERNAL;
    }
  }
}

/** Quotes a name that a client may have chosen, so that it stays one short piece of text. */
export function quote(name: string): string {
  return JSON.stringify(name.length > 100 ? `${name.slice(0, 100)}…` : name);
}

export function notFound(event: string): Refusal {
  return new Refusal('NOT_FOUND', `No method ${quote(event)}`);
}

export function limitExceeded(limit: string, message: string): Refusal {
  return new Refusal('LIMIT_EXCEEDED', `Limit "${limit}" exceeded: ${message}`, { limit });
}

export function disconnected(message = 'The client disconnected'): Refusal {
  return new Refusal('DISCONNECTED', message);
}

export function shuttingDown(): Refusal {
  return disconnected('The server is shutting down');
}

export function controllerRemoved(): Refusal {
  return disconnected('The controller was removed');
}
