import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Server } from 'socket.io';
import { NodeChannel } from '../../pubsub/node-channel';
import { type Entry, type Message, type OnChange, Replica } from './replica';
import { Throttle } from './throttle';

/** Changes within this many ms share a message. That makes at most 20 a second, even if one is early. */
const SEND_INTERVAL = 55;

/** Requests for the whole keep coming while a large one is on its way. It is sent this often at most. */
const MS_PER_WHOLE_ENTRY = 0.05;

/** How long the other nodes are given to answer a node that has just started to follow them. */
const FIRST_ANSWERS = 250;

// Parts of a node's timeout. What they leave is for telling the clients.
const HEARTBEAT = 0.2;
const SILENCE = 0.7;
/** A node that was itself frozen finds every timer due. It reads what has arrived before it judges. */
const GRACE = 0.05;

type Envelope = Message & { timeout: number };

/** Keeps a server's `Replica` in step with the other nodes': sends, listens, and notices silence. */
export class Replication {
  /** Pending for a moment at the start, so that the first socket does not see half a list. */
  starting: Promise<void> | undefined;
  #node = randomBytes(9).toString('base64url');
  #lastId = 0;
  #replica: Replica;
  #channel: NodeChannel<Envelope>;
  #timeout: number;
  #sending = new Throttle(SEND_INTERVAL, () => this.#send());
  #nextWholeAt = 0;
  #heartbeat: NodeJS.Timeout | undefined;
  #silences = new Map<string, NodeJS.Timeout>();

  constructor(io: Server, timeout: number, onChange: OnChange) {
    this.#timeout = timeout;
    this.#replica = new Replica(this.#node, onChange);
    this.#channel = new NodeChannel(io, 'presence:1', (envelope: Envelope) =>
      this.#receive(envelope),
    );
    this.#sending.request();
    if (!this.#channel.hasOtherNodes) return;
    this.starting = sleep(FIRST_ANSWERS, undefined, { ref: false }).then(() => {
      this.starting = undefined;
    });
  }

  /** A server has one heartbeat, so the shortest of its mixins' timeouts applies. */
  limitTimeout(timeout: number): void {
    if (timeout >= this.#timeout) return;
    this.#timeout = timeout;
    this.#sending.request();
  }

  /** Unique among all nodes, and in order of time when sorted as text. */
  newId(): string {
    const digits = (value: number): string => value.toString(36).padStart(9, '0');
    return digits(Date.now()) + digits(++this.#lastId) + this.#node;
  }

  set(id: string, entry: Entry | null): void {
    this.#replica.set(id, entry);
    // After the last socket, the process may be about to end.
    if (this.#replica.isEmpty && this.#replica.isListed) this.#sending.runEarly();
    else this.#sending.request();
  }

  resend(id: string): void {
    this.#replica.resend(id);
    this.#sending.request();
  }

  #send(): void {
    clearTimeout(this.#heartbeat);
    // `io.close()` closes the adapter before the last socket leaves. Only that is still worth telling.
    if (this.#channel.isClosed && !this.#replica.isListed) return;
    const now = performance.now();
    const message = this.#replica.nextMessage(now >= this.#nextWholeAt || this.#replica.isEmpty);
    if (message.isWhole) this.#nextWholeAt = now + message.changes!.length * MS_PER_WHOLE_ENTRY;
    this.#channel.send({ ...message, timeout: this.#timeout });
    // With no entries there is nothing to keep alive, so a closed server leaves no timer behind.
    if (this.#replica.isEmpty) return;
    this.#heartbeat = setTimeout(() => this.#sending.runNow(), this.#timeout * HEARTBEAT).unref();
  }

  #receive(envelope: Envelope): void {
    const { node, timeout } = envelope;
    const wait = (part: number, then: () => void): void => {
      clearTimeout(this.#silences.get(node));
      this.#silences.set(node, setTimeout(then, timeout * part).unref());
    };
    wait(SILENCE, () =>
      wait(GRACE, () => {
        this.#silences.delete(node);
        this.#replica.forget(node);
      }),
    );
    this.#replica.receive(envelope);
    if (this.#replica.hasNews) this.#sending.request();
  }
}
