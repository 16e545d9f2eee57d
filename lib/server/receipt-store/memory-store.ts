import { randomBytes } from 'node:crypto';
import { idleAfter, type Timer } from '../../helpers/timers';
import { IdTable, SLOTS_BYTES } from './id-table';
import type { Attempt, Claim, ReceiptStore, StoredAnswer } from './store';

// Rough costs in V8's heap.
const RECEIPT_BYTES = 64;
const CLIENT_BYTES = 384;

/** An answer up to this size stays as long as its receipt. Larger ones make way for later ones. */
const SMALL_ANSWER = 1024;
/** A client with no more receipts than this is never refused. */
const FAIR_SHARE = 100;

type Receipt = 'running' | 'lost' | StoredAnswer;
type ClientReceipts = IdTable<Receipt>;

/** The receipts of one ticket. */
interface ReceiptSet {
  clients: Map<string, ClientReceipts>;
  /** Without the large answers. */
  bytes: number;
  timer: Timer;
}

/** Keeps receipts in this process. Large answers get one half of `maxBytes`, and all else the other. */
export class MemoryStore implements ReceiptStore {
  #half: number;
  /** Oldest first, like the large answers. */
  #sets = new Map<string, ReceiptSet>();
  #bytes = 0;
  #large = new Map<StoredAnswer, { set: ReceiptSet; receipts: ClientReceipts; id: number }>();
  #largeBytes = 0;

  constructor(maxBytes = 64 * 1024 * 1024) {
    this.#half = maxBytes / 2;
  }

  /** The estimated memory of all that it holds. */
  get bytes(): number {
    return this.#bytes + this.#largeBytes;
  }

  open(lifetime: number): string {
    const ticket = randomBytes(7).toString('base64url');
    const timer = idleAfter(lifetime, () => this.#forgetSet(ticket));
    this.#sets.set(ticket, { clients: new Map(), bytes: 0, timer });
    return ticket;
  }

  claim({ ticket, client, id }: Attempt, done: readonly number[] | undefined): Claim {
    const set = this.#sets.get(ticket);
    if (!set) return 'outdated';
    let receipts = set.clients.get(client);
    if (receipts) {
      if (done) this.#forgetAnswered(set, receipts, done);
      const receipt = receipts.get(id);
      if (receipt) return receipt;
      if (receipts.size >= FAIR_SHARE && this.#bytes > this.#half * 0.75) return 'full';
    }
    const bytes = receipts ? RECEIPT_BYTES : RECEIPT_BYTES + CLIENT_BYTES;
    if (!receipts) set.clients.set(client, (receipts = new IdTable()));
    const hasGrown = receipts.add(id, 'running');
    this.#count(set, hasGrown ? bytes + SLOTS_BYTES : bytes);
    return 'granted';
  }

  finish({ ticket, client, id }: Attempt, answer: StoredAnswer | undefined): void {
    const set = this.#sets.get(ticket);
    const receipts = set?.clients.get(client);
    if (!set || !receipts) return;
    if (!answer || answer.bytes > this.#half) return receipts.replace(id, 'lost');
    receipts.replace(id, answer);
    if (answer.bytes <= SMALL_ANSWER) return this.#count(set, answer.bytes);
    this.#large.set(answer, { set, receipts, id });
    this.#largeBytes += answer.bytes;
    for (const [oldest, place] of this.#large) {
      if (this.#largeBytes <= this.#half) break;
      place.receipts.replace(place.id, 'lost');
      this.#forgetLarge(oldest);
    }
  }

  release({ ticket, client, id }: Attempt): void {
    const set = this.#sets.get(ticket);
    if (!set) return;
    set.clients.get(client)!.delete(id);
    this.#count(set, -RECEIPT_BYTES);
  }

  /** A flood from many clients shortens the time that receipts last, and refuses nobody else. */
  #count(set: ReceiptSet, bytes: number): void {
    set.bytes += bytes;
    this.#bytes += bytes;
    while (this.#bytes > this.#half) this.#forgetSet(this.#sets.keys().next().value!);
  }

  #forgetAnswered(set: ReceiptSet, receipts: ClientReceipts, ids: readonly number[]): void {
    let bytes = 0;
    for (const id of ids) {
      const receipt = receipts.get(id);
      if (!receipt || receipt === 'running') continue;
      receipts.delete(id);
      bytes += RECEIPT_BYTES;
      if (receipt === 'lost') continue;
      if (receipt.bytes > SMALL_ANSWER) this.#forgetLarge(receipt);
      else bytes += receipt.bytes;
    }
    this.#count(set, -bytes);
  }

  #forgetLarge(answer: StoredAnswer): void {
    this.#large.delete(answer);
    this.#largeBytes -= answer.bytes;
  }

  #forgetSet(ticket: string): void {
    const set = this.#sets.get(ticket)!;
    this.#sets.delete(ticket);
    clearTimeout(set.timer);
    this.#bytes -= set.bytes;
    for (const [answer, place] of this.#large) if (place.set === set) this.#forgetLarge(answer);
  }
}
