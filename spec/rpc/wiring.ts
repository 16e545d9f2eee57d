import { Router } from 'socket.io-driver/rpc';

export const viaJson = (message) => JSON.parse(JSON.stringify(message));

/** A router whose messages and errors land in lists. */
export function recorded<R extends Router>(router: R = new Router() as R) {
  const sent: any[] = [];
  const errors: any[] = [];
  router.send = (message) => void sent.push(message);
  router.onerror = (error) => void errors.push(error);
  return { router, sent, errors };
}

/** Two routers on a synchronous channel. */
export function linked<R extends Router>(near: R = new Router() as R, carry = viaJson) {
  const far = new Router();
  const errors: any[] = [];
  near.send = (message) => far.onmessage(carry(message));
  far.send = (message) => near.onmessage(carry(message));
  near.onerror = far.onerror = (error) => void errors.push(error);
  return { near, far, errors };
}

/** Emits with a last callback, and resolves with that callback's first argument. */
export function ask(router: Router, event: string, ...args): Promise<any> {
  return new Promise((resolve) => router.emit(event, ...args, resolve));
}
