import type { Namespace, Server, Socket } from 'socket.io';
import { INTERNAL } from '../../protocol/errors';
import { attempt } from '../../helpers/thenable';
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

export interface CompiledMiddleware {
  /** Adds it to the server's namespaces, present and future. */
  installOn(io: Server, isServed: (name: string) => boolean): void;
  /** Keeps sockets out of a controller's namespace that it was not added to. */
  guard(socket: Socket): void;
}

/**
 * Compiles `@Middleware` classes to Socket.IO's own middleware. As
 * guards they would lose their place among the program's `io.use`, and `err.data` its shape.
 */
export function compileMiddleware(
  compiler: Compiler,
  sources: object[],
  report: Report,
): CompiledMiddleware {
  const all = compiler.byPriority(sources).map((source) => {
    const provider = compiler.providerOf(source);
    return {
      use: middlewareFrom(compiler, source, report),
      covers: compiler.coverageOf(provider),
      namesNamespaces: !!provider.metadata.middleware?.namespace,
    };
  });
  const installed = new WeakSet<Namespace>();
  const install = (namespace: Namespace, list = all): void => {
    installed.add(namespace);
    for (const { use, covers } of list) if (covers(namespace.name)) namespace.use(use);
  };
  return {
    guard({ nsp }) {
      if (installed.has(nsp) || !all.some(({ covers }) => covers(nsp.name))) return;
      throw new Error(
        '@Middleware cannot run here: a "new_namespace" listener of the server was removed',
      );
    },
    installOn(io, isServed) {
      // A namespace that the program made earlier, such as the admin UI's, has checks of its own.
      const named = all.filter((it) => it.namesNamespaces);
      for (const [name, namespace] of namespacesOf(io)) {
        install(namespace, name === '/' || isServed(name) ? all : named);
      }
      io.on('new_namespace', (namespace) => install(namespace));
    },
  };
}
