import { type Channel, channel } from 'node:diagnostics_channel';
import type { Socket } from 'socket.io';

/**
 * What `socket.io-driver:connection:start`, `:error` and `:end` publish: the same object each time.
 *
 * @example
 * subscribe('socket.io-driver:connection:end', (message) => {
 *   console.log((message as ConnectionMessage).reason);
 * });
 */
export interface ConnectionMessage {
  socket: Socket;
  namespace: string;
  /** Why it was refused, or why `connected` failed. */
  error?: unknown;
  /** Why it disconnected. */
  reason?: string;
}

/**
 * What `socket.io-driver:call:start`, `:error` and `:end` publish: the same object each time.
 *
 * @example
 * subscribe('socket.io-driver:call:error', (message) => {
 *   console.log((message as CallMessage).event);
 * });
 */
export interface CallMessage {
  socket: Socket;
  namespace: string;
  event: string;
  args: unknown[];
  result?: unknown;
  error?: unknown;
}

class Channels<Message extends { error?: unknown }> {
  readonly start: Channel;
  readonly end: Channel;
  readonly #error: Channel;

  constructor(subject: string) {
    this.start = channel(`socket.io-driver:${subject}:start`);
    this.end = channel(`socket.io-driver:${subject}:end`);
    this.#error = channel(`socket.io-driver:${subject}:error`);
  }

  get observed(): boolean {
    return this.start.hasSubscribers || this.end.hasSubscribers || this.#error.hasSubscribers;
  }

  fail(message: Message | undefined, error: unknown): void {
    if (!message) return;
    message.error = error;
    this.#error.publish(message);
  }
}

export const connectionChannels = new Channels<ConnectionMessage>('connection');
export const callChannels = new Channels<CallMessage>('call');
