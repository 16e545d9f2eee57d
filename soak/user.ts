import { Agent } from 'node:http';
import { io, type ManagerOptions, type Socket, type SocketOptions } from 'socket.io-client';
import { createClient } from 'socket.io-driver/client';
import type { Ledger } from './ledger';
import type { Job } from './service';

export type Transport = 'websocket' | 'polling';

export interface Kind {
  typed: boolean;
  transport: Transport;
}

export const KINDS: Kind[] = [true, false].flatMap((typed) =>
  (['websocket', 'polling'] as const).map((transport) => ({ typed, transport })),
);

export const TIMEOUT = 60_000;

/** By an error's message, what the ledger knows it as. A revoked client's open call may have run. */
const CODES = new Map([
  ['The server is shutting down', 'refused'],
  ['Access was revoked', 'DISCONNECTED'],
]);

/** An agent on another loopback address for each index, since nginx routes by address. */
export function agentFor(index: number): ManagerOptions['agent'] {
  const localAddress = `127.0.0.${2 + (index % 250)}`;
  return new Agent({ localAddress, keepAlive: true }) as unknown as ManagerOptions['agent'];
}

/** One real client, whose calls go into a ledger. */
export class User {
  readonly socket: Socket;
  /** Those of its calls, in the ledger. */
  readonly numbers: number[] = [];
  answered = 0;
  failed = 0;
  #ledger: Ledger;
  #send: (job: Job) => Promise<{ n: number }>;

  constructor(
    ledger: Ledger,
    url: string,
    kind: Kind,
    options: Partial<ManagerOptions & SocketOptions> = {},
  ) {
    this.#ledger = ledger;
    this.socket = io(url, {
      forceNew: true,
      transports: [kind.transport],
      reconnectionDelay: 50,
      reconnectionDelayMax: 500,
      ...options,
    });
    this.#send = kind.typed
      ? createClient(this.socket, { timeout: TIMEOUT }).methods.work
      : (job) => this.#emit(job);
  }

  async #emit(job: Job): Promise<{ n: number }> {
    const answer = await this.socket
      .timeout(TIMEOUT)
      .emitWithAck('work', job)
      .catch(({ message }: Error) => ({
        error: { code: message.includes('disconnected') ? 'DISCONNECTED' : 'TIMEOUT', message },
      }));
    if (answer.error) throw answer.error;
    return answer;
  }

  async call(job: Omit<Job, 'n'> = {}): Promise<string> {
    const outcome = await this.#ledger.record((n) => {
      this.numbers.push(n);
      return this.#send({ ...job, n }).catch((error: Error) => {
        throw { code: CODES.get(error.message) ?? (error as { code?: string }).code };
      });
    });
    if (outcome === 'answered') this.answered++;
    else this.failed++;
    return outcome;
  }

  stop(): void {
    this.socket.disconnect();
  }
}
