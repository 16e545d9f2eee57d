import type { Socket } from 'socket.io';
import { ControllerError } from '../../protocol/errors';
import { attempt } from '../../protocol/thenable';
import { Refusal, type Report } from '../../server/front-end';
import type { Compiler } from './compiler';
import { messageOf } from '../emitting/emit-result';
import { handled } from './failures';
import { Invocation } from '../metadata/invocation';

/** As in Socket.IO, what is passed to `next` is meant for the client: its message and its `data`. */
function refusalOf(error: unknown): Refusal {
  if (error instanceof ControllerError) return handled(error);
  return new Refusal('UNAUTHORIZED', messageOf(error), (error as { data?: unknown }).data);
}

/** A `@Middleware` class as a guard, which unlike `io.use` covers every namespace. */
export function guardFrom(
  compiler: Compiler,
  source: object,
  report: Report,
): (socket: Socket) => Promise<void> {
  const provider = compiler.middlewareOf(source);
  const { useOnError } = compiler.options;
  const onError = useOnError && compiler.stepOf(useOnError, 'error');

  const tell = (socket: Socket, error: unknown): void => {
    const unhandled = (it: unknown): void => report(it, socket.nsp.name, 'guard', socket);
    if (!onError) return unhandled(error);
    const invocation = Object.assign(new Invocation(socket.nsp, socket, 'guard', []), { error });
    attempt(() => onError(invocation), unhandled);
  };

  return (socket) =>
    new Promise((resolve, reject) => {
      const next = (error?: unknown): void => (error ? reject(refusalOf(error)) : resolve());
      attempt(
        () => provider.on(socket.nsp.server).call('use', [socket, next]),
        (error) => {
          // Told from here, since a throw after `next()` can no longer fail the guard.
          tell(socket, error);
          reject(handled(error));
        },
      );
    });
}
