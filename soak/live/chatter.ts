import { io, type ManagerOptions, type Socket } from 'socket.io-client';
import { type Client, createClient, liveStore, watchPresence } from 'socket.io-driver/client';
import type { Ledger } from '../ledger';
import { TIMEOUT } from '../user';
import type { Message } from './messages';

/** One client of the chat: it retries its posts, reads the feed and the live value, and watches who is there. */
export class Chatter {
  readonly socket: Socket;
  /** The number of each message that the feed gave. */
  readonly read: number[] = [];
  /** One name for each socket in its list. */
  present: string[] = [];
  feedFailure: Error | undefined;
  /** Each value that the live value has had. */
  readonly values: Message[][] = [];
  liveStatus = '';
  connections = 0;
  #ledger: Ledger;
  #client: Client;

  constructor(
    ledger: Ledger,
    url: string,
    readonly name: string,
    options: Partial<ManagerOptions>,
  ) {
    this.#ledger = ledger;
    const reconnection = { reconnectionDelay: 50, reconnectionDelayMax: 500 };
    this.socket = io(`${url}/live`, {
      forceNew: true,
      auth: { name },
      ...reconnection,
      ...options,
    });
    this.socket.on('connect', () => this.connections++);
    this.#client = createClient(this.socket, { retry: true, timeout: TIMEOUT });
    watchPresence(this.#client, (members) => {
      this.present = members.flatMap(({ key, metas }) => metas.map(() => key));
    });
    liveStore(this.#client, 'latest').subscribe(({ data, status }) => {
      this.liveStatus = status;
      if (data && data !== this.values.at(-1)) this.values.push(data as Message[]);
    });
    this.#follow().catch((error: Error) => (this.feedFailure = error));
  }

  /** Resolves with the call's number and outcome. */
  async post(delay = 0): Promise<{ n: number; outcome: string }> {
    let number = 0;
    const outcome = await this.#ledger.record((n) =>
      this.#client.methods.post((number = n), delay).catch((error: Error) => {
        throw error.message.startsWith('The call did not run') ? { code: 'refused' } : error;
      }),
    );
    return { n: number, outcome };
  }

  stop(): void {
    this.socket.disconnect();
  }

  async #follow(): Promise<void> {
    for await (const { n } of this.#client.streams.messages() as AsyncIterable<Message>) {
      this.read.push(n);
    }
  }
}
