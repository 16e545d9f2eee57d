import { DetachedCalls } from '../receipts/detached-calls';
import type { Hook } from '../support/hooks';
import { PendingCounter } from '../support/pending-counter';

/** What all the sockets of one server share. */
export class ServerState {
  /** The drivers' guards, which cover every namespace. */
  readonly guards: Hook[] = [];
  guardTimeout = Infinity;
  gatherWrites = true;
  /** What a shutdown waits for: first the calls, then the hooks of the sockets that it ends. */
  readonly calls = new PendingCounter();
  readonly disconnectHooks = new PendingCounter();
  readonly detachedCalls = new DetachedCalls();
  closing: Promise<void> | undefined;
}
