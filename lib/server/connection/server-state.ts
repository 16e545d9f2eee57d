import { DetachedCalls } from '../receipts/detached-calls';
import type { Hook } from '../support/hooks';
import { PendingCounter } from '../support/pending-counter';

/** The drivers' guards, which cover every namespace, and the time that they have. */
export interface ServerGuards {
  readonly hooks: Hook[];
  timeout: number;
}

/** What all the sockets of one server share. */
export class ServerState {
  gatherWrites = true;
  /** What a shutdown waits for: first the calls, then the hooks of the sockets that it ends. */
  readonly calls = new PendingCounter();
  readonly disconnectHooks = new PendingCounter();
  readonly detachedCalls = new DetachedCalls();
  /** Each lets a socket's last hooks run without its `connected`, which awaits a client that left. */
  readonly abandonedConnectedHooks = new Set<() => void>();
  closing: Promise<void> | undefined;

  constructor(readonly guards: ServerGuards) {}
}
