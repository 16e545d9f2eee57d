import type { Socket } from 'socket.io-client';
import { type Message, messageOf, NEWS } from '../workload';
import { callEcho, connectMany, verifyCount, verifyEcho } from './clients';
import type { ServerProcess } from './server-process';

/** Senders whose calls are broadcast to listeners. Each listener must get them all, in one order. */
export class Room {
  /** Hears of each delivery. */
  onDelivery: ((id: number) => void) | undefined;
  #announced = 0;
  #delivered = 0;
  /** The messages in the order in which the first listener to get each one got it. */
  readonly #order: Message[] = [];
  readonly #unheard = new Set<number>();
  #failure: unknown;
  #wake: (() => void) | undefined;

  static async open(server: ServerProcess, senders: number, listeners: number): Promise<Room> {
    return new Room(await connectMany(server, senders), await connectMany(server, listeners, NEWS));
  }

  private constructor(
    readonly senders: Socket[],
    readonly listeners: Socket[],
  ) {
    for (const listener of listeners) {
      let heard = 0;
      listener.on('flash', (message: Message) => this.#receive(message, heard++));
    }
  }

  /** The id that the next message gets. */
  get nextId(): number {
    return this.#announced;
  }

  /** Resolves when the call is answered, which may be before the listeners have heard. */
  announce(sender: Socket): Promise<void> {
    this.#unheard.add(this.#announced);
    return callEcho(sender, 'announce', this.#announced++);
  }

  async everyoneHeard(): Promise<void> {
    if (!this.#isOver()) await new Promise<void>((resolve) => (this.#wake = resolve));
    if (this.#failure) throw this.#failure;
    verifyCount('Deliveries', this.#delivered, this.#announced * this.listeners.length);
  }

  #isOver(): boolean {
    return !!this.#failure || this.#delivered >= this.#announced * this.listeners.length;
  }

  #receive(message: Message, position: number): void {
    this.#delivered++;
    try {
      if (position === this.#order.length) {
        if (!this.#unheard.delete(message.id)) throw new Error(`${message.id} was not due`);
        this.#order.push(messageOf(message.id));
      }
      verifyEcho(message, this.#order[position]!);
      this.onDelivery?.(message.id);
    } catch (error) {
      this.#failure ??= error;
    }
    if (this.#isOver()) this.#wake?.();
  }
}
