import type { Method } from '../program/program';
import { disconnected, type Refusal } from '../support/failures';
import type { PendingCounter } from '../support/pending-counter';

/** A call that has outlived the tick it arrived in. */
export interface OpenCall {
  /** Whether it goes on after a disconnection, for a client that will ask again. */
  readonly outlivesSocket: boolean;
  /** Nobody waits for the answer any more. */
  abort(reason: Refusal): void;
  /** Leaves it unanswered if its client will then send it again, after the reconnect that is due. */
  leaveForRepeat(): void;
  /** The server will not wait for it: the caller is told so, and then it is aborted. */
  interrupt(reason: Refusal): void;
}

/** The server's end of the typed client's protocol. */
export interface FrameReceiver {
  receive(packet: unknown[]): void;
  flush(): void;
  disconnect(): void;
}

/** A token bucket that holds one second's worth of calls. */
interface Bucket {
  tokens: number;
  filledAt: number;
}

/** What one socket's calls share. What few sockets need is made on first use. */
export class SocketCalls {
  /** Kept by dispatch.ts. */
  frames: FrameReceiver | undefined;
  /** Kept by turns.ts: the last call that is queueing for its handler. */
  turn: Promise<void> | undefined;
  /** Kept by limits.ts. */
  bucket: Bucket | undefined;
  #serverCalls: PendingCounter;
  #pending = 0;
  #pendingBytes = 0;
  /** How many of the pending calls a shutdown does not wait for. */
  #excused = 0;
  #streams = 0;
  /** While above zero, calls wait. */
  #holds = 0;
  /** Each call that waits, in order, with what resumes it. */
  #waiting: Map<OpenCall, () => void> | undefined;
  #open: Set<OpenCall> | undefined;
  #spent: Set<Method> | undefined;

  /** @param serverCalls The calls that a shutdown waits for. */
  constructor(serverCalls: PendingCounter) {
    this.#serverCalls = serverCalls;
  }

  /** How many calls are waiting or running. */
  get pending(): number {
    return this.#pending;
  }

  get pendingBytes(): number {
    return this.#pendingBytes;
  }

  /** How many streams have a producer that has not finished. */
  get streams(): number {
    return this.#streams;
  }

  get isHeld(): boolean {
    return this.#holds > 0;
  }

  addPending(bytes: number): void {
    this.#pending++;
    this.#pendingBytes += bytes;
    this.#serverCalls.add();
  }

  removePending(bytes: number): void {
    this.#pending--;
    this.#pendingBytes -= bytes;
    if (this.#excused > this.#pending) this.#excused--;
    else this.#serverCalls.remove();
  }

  /** One of the pending calls may never end. Tells whether there was one left to excuse. */
  excludeCallFromShutdown(): boolean {
    if (this.#excused >= this.#pending) return false;
    this.#excused++;
    this.#serverCalls.remove();
    return true;
  }

  /** A pending call becomes a stream. It still holds its arguments, but no shutdown waits for it. */
  addStream(): void {
    this.#streams++;
    this.removePending(0);
  }

  removeStream(bytes: number): void {
    this.#streams--;
    this.#pendingBytes -= bytes;
  }

  /** Has a shutdown wait for what a call has left to do, which must not reject. */
  delayShutdown(work: Promise<void>): void {
    this.#serverCalls.add();
    void work.then(() => this.#serverCalls.remove());
  }

  track(call: OpenCall): void {
    (this.#open ??= new Set()).add(call);
  }

  forget(call: OpenCall): void {
    this.#open?.delete(call);
    this.#waiting?.delete(call);
  }

  /** Uses up a `once` method, and tells whether it was still unused. */
  spend(method: Method): boolean {
    return !this.#spent?.has(method) && !!(this.#spent ??= new Set()).add(method);
  }

  hold(): void {
    this.#holds++;
  }

  wait(call: OpenCall, resume: () => void): void {
    (this.#waiting ??= new Map()).set(call, resume);
  }

  /** Lets the waiting calls go, in order. One of them may hold the rest back again. */
  release(): void {
    this.#holds--;
    for (const [call, resume] of this.#waiting ?? []) {
      if (this.#holds) return;
      this.#waiting?.delete(call);
      resume();
    }
    this.#waiting = undefined;
  }

  /** The server is about to end the socket, and answers what is open while it still can. */
  interrupt(reason: () => Refusal): void {
    for (const call of this.#open ?? []) {
      call.leaveForRepeat();
      call.interrupt(reason());
    }
    this.frames?.flush();
  }

  /** The socket has disconnected. */
  disconnect(reason: string): void {
    const mayReturn = reason !== 'client namespace disconnect';
    this.frames?.disconnect();
    for (const call of this.#open ?? []) {
      if (!mayReturn || !call.outlivesSocket) call.abort(disconnected());
    }
  }
}
