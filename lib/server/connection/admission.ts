import type { Socket } from 'socket.io';
import { dropConnection } from '../socket-io/connection';
import { type AdmissionHooks, admissionOf, installAdmission } from '../socket-io/namespace';
import { reporterFor } from '../support/reporting';
import type { ServedNamespace } from './served-namespace';
import { SocketLife } from './socket-life';

const installed = new WeakMap<ServedNamespace, AdmissionHooks>();

function onConnect(socket: Socket): void {
  SocketLife.of(socket)?.start();
}

function hooksFor(served: ServedNamespace): AdmissionHooks {
  return {
    request: (client, auth, create) =>
      new SocketLife(served, client).build(auth, create).catch((error: unknown) => {
        // Socket.IO would leave this rejection unhandled.
        (served.program?.report ?? reporterFor([]))(error, served.namespace.name, 'connect');
        dropConnection(client.conn);
        return new Promise(() => {});
      }),
    admit(socket, connect) {
      // One that was in the middleware when the controller was set up has no life yet.
      const life = SocketLife.of(socket) ?? new SocketLife(served, socket.client).adopt({ socket });
      life.guard(() => {
        connect();
        // The application may have removed the listener.
        if (socket.connected) life.start();
      });
    },
    removing: (socket) => SocketLife.of(socket)?.removed(),
    isInUse: () => served.isInUse,
    replaced: () => served.releaseHeld(),
  };
}

/** Gives each socket that asks to join the namespace a `SocketLife`, and tells it of each step. */
export function admitThroughGuards(served: ServedNamespace): void {
  const { namespace } = served;
  if (!installed.has(served)) {
    installed.set(served, hooksFor(served));
    namespace.on('connect', onConnect);
  }
  const hooks = installed.get(served)!;
  if (admissionOf(namespace) !== hooks) installAdmission(namespace, hooks);
}
