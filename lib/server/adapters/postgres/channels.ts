import { StringDecoder } from 'node:string_decoder';
import { getOrMake, removeFrom } from '../../../helpers/collections';
import type { Outbox } from './outbox';

const MAX_CHANNEL = 63;

/**
 * `LISTEN` cuts a long channel off like this, but `pg_notify` refuses it. Names may share what is
 * left, since each message says which namespace it is for.
 */
export function shortened(channel: string): string {
  return new StringDecoder().write(Buffer.from(channel).subarray(0, MAX_CHANNEL));
}

/** Listens while a namespace is open. The adapter would go on for every name that was ever tried. */
export class Channels {
  /** For each channel that is listened to, those that it is short for. */
  #users = new Map<string, Set<string>>();

  /** `listened` is the adapter's own set, which it listens to again after reconnecting. */
  constructor(
    private readonly listened: Set<string>,
    private readonly outbox: Outbox,
  ) {
    const earlier = [...listened];
    listened.clear();
    for (const channel of earlier) this.open(channel);
  }

  open(channel: string): void {
    const short = shortened(channel);
    getOrMake(this.#users, short, () => new Set()).add(channel);
    this.listened.add(short);
    this.outbox.command('LISTEN', short);
  }

  close(channel: string): void {
    const short = shortened(channel);
    removeFrom(this.#users, short, channel);
    if (this.#users.has(short) || !this.listened.delete(short)) return;
    this.outbox.command('UNLISTEN', short);
  }
}
