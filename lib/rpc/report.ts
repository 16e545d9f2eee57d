import { attempt } from '../helpers/thenable';

interface ErrorSink {
  onerror?(error: unknown): unknown;
}

function log(error: unknown): void {
  console.error('socket.io-driver/rpc:', error);
}

/** Hands `error` to the router's `onerror`, or else to the console. Never throws. */
export function report(router: ErrorSink, error: unknown): void {
  attempt(() => (router.onerror ? router.onerror(error) : log(error)), log);
}
