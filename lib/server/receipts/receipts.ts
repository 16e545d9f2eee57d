import { getOrMake } from '../../helpers/collections';
import { onceASecond } from '../../helpers/once-a-second';
import type { CallingSocket } from '../call/calling-socket';
import type { OpenCall } from '../call/socket-calls';
import type { ReceiptStore, StoredAnswer } from '../receipt-store/store';
import { Tickets } from '../receipt-store/tickets';

/** Gets the outcome of the attempt that it waited for. `released` means that it did not run. */
export type Waiter = (outcome: StoredAnswer | 'lost' | 'released') => void;

/** An attempt on this process that has its call's receipt, and no answer yet. */
export interface RunningAttempt {
  readonly call: OpenCall;
  /** The repeats that wait for it. */
  waiters?: Set<Waiter>;
}

/** What this process knows of one client, whichever connections its calls came on. */
interface ClientCalls {
  readonly running: Map<number, RunningAttempt>;
  sockets: number;
}

const byStore = new WeakMap<ReceiptStore, Receipts>();

/** What all the sockets that use one store share. */
export class Receipts {
  readonly tickets: Tickets;
  #clients = new Map<string, ClientCalls>();
  readonly report = onceASecond((error: unknown, caller: CallingSocket) =>
    caller.report(error, 'receipts'),
  );

  static of(store: ReceiptStore): Receipts {
    const receipts = getOrMake(byStore, store, () => new Receipts(store));
    return receipts;
  }

  private constructor(readonly store: ReceiptStore) {
    this.tickets = new Tickets(store);
  }

  /** Returns the client's running attempts by id, which all its sockets share until they `leave`. */
  enter(client: string): Map<number, RunningAttempt> {
    const calls = getOrMake(this.#clients, client, () => ({ running: new Map(), sockets: 0 }));
    calls.sockets++;
    return calls.running;
  }

  leave(client: string): void {
    if (!--this.#clients.get(client)!.sockets) this.#clients.delete(client);
  }
}
