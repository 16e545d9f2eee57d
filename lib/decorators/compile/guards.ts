import type { Socket } from 'socket.io';
import { ControllerError } from '../../protocol/errors';
import { attempt } from '../../helpers/thenable';
import { Refusal, type Report } from '../../server/front-end';
import type { Compiler } from './compiler';
import { messageOf } from '../conversion/results';
import { handled } from './errors';
import { Invocation } from '../metadata/invocation';

/** As in Socket.IO, what is passed to `next` is meant for the client: its message and its `data`. */
function refusalOf(error: unknown): Refusal {
  if (error instanceof ControllerError) return handled(error);
  return new Refusal('UNAUTHORIZED', messageOf(error), (error as { data?: unknown }).data);
}

/** What takes the error that a `@Middleware` class has thrown: the error middleware, or else `onError`. */
export function compileGuardFailure(
  compiler: Compiler,
  report: Report,
): (socket: Socket, error: unknown) => void {
  const { useOnError } = compiler.options;
  const onError = useOnError && compiler.stepOf(useOnError, 'error');
  return (socket, error) => {
    const unhandled = (it: unknown): void => report(it, socket.nsp.name, 'guard', socket);
    if (!onError) return unhandled(error);
    const invocation = Object.assign(new Invocation(socket.nsp, socket, 'guard', []), { error });
    attempt(() => onError(invocation), unhandled);
  };
}

/** A `@Middleware` class as a guard, which unlike `io.use` covers every namespace. */
export function guardFrom(
  compiler: Compiler,
  source: object,
  report: Report,
): (socket: Socket) => Promise<void> | undefined {
  const provider = compiler.middlewareOf(source);
  const covers = compiler.coverageOf(provider);
  const tell = compileGuardFailure(compiler, report);
  const decide = (socket: Socket): Promise<void> =>
    new Promise((resolve, reject) => {
      const next = (error?: unknown): void => (error ? reject(refusalOf(error)) : resolve());
      attempt(
        () => provider.call({ namespace: socket.nsp }, 'use', [socket, next]),
        (error) => {
          // Told from here, since a throw after `next()` can no longer fail the guard.
          tell(socket, error);
          reject(handled(error));
        },
      );
    });
  return (socket) => (covers(socket.nsp.name) ? decide(socket) : undefined);
}
