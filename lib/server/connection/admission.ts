import type { Socket } from 'socket.io';
import { installAdmission } from '../socket-io/namespace';
import type { ServedNamespace } from './served-namespace';
import { SocketLife } from './socket-life';

function onConnect(socket: Socket): void {
  SocketLife.of(socket)?.start();
}

/** Gives each socket that asks to join the namespace a `SocketLife`, and tells it of each step. */
export function admitThroughGuards(served: ServedNamespace): void {
  installAdmission(served.namespace, {
    request: (client, auth, create) => new SocketLife(served, client).build(auth, create),
    admit(socket, connect) {
      // One that was in the middleware when the controller was set up has no life yet.
      const life = SocketLife.of(socket) ?? new SocketLife(served, socket.client).adopt(socket);
      life.guard(connect);
    },
    removing: (socket) => SocketLife.of(socket)?.removed(),
    // Else a socket whose guard is deciding would connect to a namespace that the server has forgotten.
    isInUse: () => served.attempts.count > 0,
  });
  served.namespace.on('connect', onConnect);
}
