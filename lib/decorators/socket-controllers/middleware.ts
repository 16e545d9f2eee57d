import type { Namespace, Server, Socket } from 'socket.io';
import { INTERNAL } from '../../protocol/errors';
import { attempt } from '../../protocol/thenable';
import { namespacesOf, type Report } from '../../server/front-end';
import type { Compiler } from '../compile/compiler';
import { compileGuardFailure } from '../compile/guards';

type SocketMiddleware = (socket: Socket, next: (error?: Error) => void) => void;

function middlewareFrom(compiler: Compiler, source: object, report: Report): SocketMiddleware {
  const provider = compiler.providerOf(source);
  const tell = compileGuardFailure(compiler, report);
  return (socket, next) => {
    let hasDecided = false;
    const decide = (error?: Error): void => {
      if (hasDecided) return;
      hasDecided = true;
      next(error);
    };
    attempt(
      () => provider.call({ namespace: socket.nsp }, 'use', [socket, decide]),
      (error) => {
        tell(socket, error);
        decide(new Error(INTERNAL.message));
      },
    );
  };
}

/**
 * Compiles `@Middleware` classes to Socket.IO's own middleware, and returns what installs them. As
 * guards they would lose their place among the program's `io.use`, and `err.data` its shape.
 */
export function compileMiddleware(
  compiler: Compiler,
  sources: object[],
  report: Report,
): (io: Server, isServed: (name: string) => boolean) => void {
  const all = compiler.byPriority(sources).map((source) => {
    const provider = compiler.providerOf(source);
    return {
      use: middlewareFrom(compiler, source, report),
      covers: compiler.coverageOf(provider),
      namesNamespaces: !!provider.metadata.middleware?.namespace,
    };
  });
  const install = (namespace: Namespace, list = all): void => {
    for (const { use, covers } of list) if (covers(namespace.name)) namespace.use(use);
  };
  return (io, isServed) => {
    // A namespace that the program made earlier, such as the admin UI's, has checks of its own.
    const named = all.filter((it) => it.namesNamespaces);
    for (const [name, namespace] of namespacesOf(io)) {
      install(namespace, name === '/' || isServed(name) ? all : named);
    }
    io.on('new_namespace', (namespace) => install(namespace));
  };
}
