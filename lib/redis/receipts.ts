import { randomBytes } from 'node:crypto';
import { getOrMake } from '../helpers/collections';
import { unknownKeyIn } from '../helpers/records';
import type { ReceiptStore } from '../index';
import { checkClient, evaluate, isDown, type RedisClient } from './client';
import { type Answer, ANSWER_PREFIX, decodeAnswer, encodeAnswer, VERSION } from './receipt-format';
import { CLAIM, FINISH, LEASE, OPEN, RELEASE, RENEW, SMALL_ANSWER } from './receipt-scripts';

/**
 * The options of `redisReceipts`.
 *
 * @example
 * redisReceipts(redis, { prefix: 'shop:receipts:', maxBytes: 4 * 1024 * 1024 });
 */
export interface RedisReceiptsOptions {
  /** Starts the name of each key. @defaultValue `'socket.io-driver:receipts:'` */
  prefix?: string;
  /** The most that one key holds. A process starts a new key every 30 s. @defaultValue 32 MiB */
  maxBytes?: number;
}

type Attempt = Parameters<ReceiptStore['claim']>[0];
type Claim = Awaited<ReturnType<ReceiptStore['claim']>>;

const CLAIMS = ['granted', 'running', 'lost', 'outdated', 'full'] as const;
/** Redis does nothing else while a script runs. */
const RENEWALS_AT_ONCE = 500;

const NO_INFO =
  'redisReceipts(): INFO gives this Redis user no run_id or master_replid, so a call may run twice ' +
  'after a failover or a restart from a snapshot. Allow the command: ACL SETUSER <user> +info';

const fieldOf = ({ client, id }: Attempt): string => `${client}:${id}`;

class RedisStore implements ReceiptStore {
  #client: RedisClient;
  #prefix: string;
  #maxBytes: number;
  #name = randomBytes(9).toString('base64url');
  #claims = 0;
  /** The attempts that hold a receipt, each with the token that says so in Redis. */
  #held = new Map<Attempt, string>();
  #isRenewing = false;
  #hasWarned = false;
  /** The length of the answers that Redis has not confirmed. */
  #unwritten = 0;

  constructor(client: RedisClient, prefix: string, maxBytes: number) {
    this.#client = client;
    this.#prefix = `${prefix}${VERSION}:`;
    this.#maxBytes = maxBytes;
  }

  async open(lifetime: number, warn: (problem: Error) => void = console.warn): Promise<string> {
    this.#checkUp();
    const ticket = randomBytes(12).toString('base64url');
    const reply = await this.#run(OPEN, ticket, [lifetime]);
    if (reply === 'blind' && !this.#hasWarned) {
      this.#hasWarned = true;
      warn(new Error(NO_INFO));
    }
    return ticket;
  }

  async claim(attempt: Attempt, done: readonly number[] = []): Promise<Claim> {
    this.#checkUp();
    const { ticket, client, id } = attempt;
    // ioredis sends a command again after a reconnect, and the token lets it meet its own receipt.
    const token = `${this.#name}.${++this.#claims}`;
    const reply = await this.#run(CLAIM, ticket, [client, id, token, this.#maxBytes, ...done]);
    if (reply.startsWith(ANSWER_PREFIX)) return decodeAnswer(reply);
    if (reply === 'granted') {
      this.#held.set(attempt, token);
      this.#renewSoon();
    }
    return CLAIMS.find((it) => it === reply) ?? 'lost';
  }

  async finish(attempt: Attempt, answer: Answer | undefined): Promise<void> {
    const token = this.#letGo(attempt);
    const text = answer ? encodeAnswer(answer) : 'lost';
    const fits = text.length <= SMALL_ANSWER || this.#unwritten + text.length <= this.#maxBytes / 2;
    const receipt = fits ? text : 'lost';
    this.#unwritten += receipt.length;
    try {
      await this.#run(FINISH, attempt.ticket, [fieldOf(attempt), token, this.#maxBytes, receipt]);
    } finally {
      this.#unwritten -= receipt.length;
    }
  }

  async release(attempt: Attempt): Promise<void> {
    const token = this.#letGo(attempt);
    await this.#run(RELEASE, attempt.ticket, [fieldOf(attempt), token, attempt.client]);
  }

  #letGo(attempt: Attempt): string {
    const token = this.#held.get(attempt)!;
    this.#held.delete(attempt);
    return token;
  }

  #renewSoon(): void {
    if (this.#isRenewing) return;
    this.#isRenewing = true;
    setTimeout(async () => {
      // A lease that runs out makes a repeat `DISCONNECTED`, and the outage is reported by calls.
      if (!isDown(this.#client)) await Promise.allSettled(this.#renew());
      this.#isRenewing = false;
      if (this.#held.size) this.#renewSoon();
    }, LEASE / 5).unref();
  }

  *#renew(): Iterable<Promise<unknown>> {
    const byTicket = new Map<string, string[]>();
    for (const [attempt, token] of this.#held) {
      const args = getOrMake(byTicket, attempt.ticket, () => []);
      args.push(fieldOf(attempt), token);
    }
    for (const [ticket, args] of byTicket) {
      while (args.length) yield this.#run(RENEW, ticket, args.splice(0, 2 * RENEWALS_AT_ONCE));
    }
  }

  /** A call does not wait for Redis to come back, since its socket's later calls would wait too. */
  #checkUp(): void {
    if (isDown(this.#client)) throw new Error('The client of redisReceipts() is not connected');
  }

  #run(script: string, ticket: string, args: (string | number)[]): Promise<string> {
    return evaluate(this.#client, script, this.#prefix + ticket, args);
  }
}

/**
 * Keeps the receipts of retried calls in Redis, so that a repeat may reach any node.
 *
 * @param client - Connected, and not a subscriber. It stays yours to close.
 *
 * @example
 * driver(io, { receipts: redisReceipts(await createClient({ url }).connect()) });
 */
export function redisReceipts(
  client: RedisClient,
  options: RedisReceiptsOptions = {},
): ReceiptStore {
  const { prefix = 'socket.io-driver:receipts:', maxBytes = 32 * 1024 * 1024 } = options;
  const unknown = unknownKeyIn(options, ['prefix', 'maxBytes'], 'options');
  const reject = (name: string, problem: string): never => {
    throw new TypeError(`redisReceipts(): ${JSON.stringify(`options.${name}`)} ${problem}`);
  };
  checkClient('redisReceipts()', client, 'eval');
  if (unknown) throw new TypeError(`redisReceipts(): ${unknown}`);
  if (typeof prefix !== 'string') reject('prefix', 'must be a string');
  if (!Number.isSafeInteger(maxBytes) || maxBytes <= 0)
    reject('maxBytes', 'must be an integer above 0');
  return new RedisStore(client, prefix, maxBytes);
}
