import { setTimeout as sleep } from 'node:timers/promises';
import { isIoRedis } from './client';

/** The adapter reads again as soon as a read fails. If that fails at once, nothing else ever runs. */
const READ_PAUSE = 100;
/** To XREAD, whichever entry is the last when the command arrives. */
const NOW = '$';
const BEFORE_ALL = '0-0';

type IdAfter = (stream: string, id: string) => Promise<string>;

interface IoRedis {
  /** The adapter's arguments end with the stream and the id. */
  xread(...args: string[]): Promise<unknown>;
  xrevrange(stream: string, ...args: (string | number)[]): Promise<[id: string][]>;
}

interface NodeRedis {
  xRead(streams: [{ key: string; id: string }], options: object): Promise<unknown>;
  xRevRange(stream: string, from: string, to: string, options: object): Promise<{ id: string }[]>;
}

/**
 * Until it has read an entry, the adapter reads from `NOW` each time, and so loses what is added
 * between two reads. This gives it the id that was the last at first.
 */
function pinNow(lastIdOf: (stream: string) => Promise<string | undefined>): IdAfter {
  let pinned: string | undefined;
  return async (stream, id) => {
    if (id !== NOW) return id;
    // A user that may not run XREVRANGE can still read.
    pinned ??= await lastIdOf(stream).then(
      (last) => last ?? BEFORE_ALL,
      () => undefined,
    );
    return pinned ?? NOW;
  };
}

/** The connections on which the Streams adapter reads its stream. */
export class StreamsReaders {
  /** For each connection, what answers its current read with no entries. */
  #reads = new Map<object, (entries: null) => void>();
  #isClosed = false;

  /** Replaces the connection's command that reads. */
  mend(client: object): void {
    if (isIoRedis(client)) this.#mendIoRedis(client as IoRedis);
    else this.#mendNodeRedis(client as NodeRedis);
  }

  /** The adapter disconnects only after a read, which takes seconds, or as long as Redis is down. */
  close(): void {
    this.#isClosed = true;
    for (const answer of this.#reads.values()) answer(null);
  }

  #mendIoRedis(client: IoRedis): void {
    const read = client.xread.bind(client);
    const idAfter = pinNow(
      async (it) => (await client.xrevrange(it, '+', '-', 'COUNT', 1))[0]?.[0],
    );
    client.xread = (...args) =>
      this.#read(client, async () => {
        const [stream, id] = args.slice(-2) as [string, string];
        return read(...args.slice(0, -1), await idAfter(stream, id));
      });
  }

  #mendNodeRedis(client: NodeRedis): void {
    const read = client.xRead.bind(client);
    const idAfter = pinNow(
      async (it) => (await client.xRevRange(it, '+', '-', { COUNT: 1 }))[0]?.id,
    );
    client.xRead = ([{ key, id }], options) =>
      this.#read(client, async () => read([{ key, id: await idAfter(key, id) }], options));
  }

  #read(client: object, read: () => Promise<unknown>): Promise<unknown> {
    return new Promise((resolve, reject) => {
      if (this.#isClosed) return resolve(null);
      this.#reads.set(client, resolve);
      read().then(resolve, async (error: unknown) => {
        await sleep(READ_PAUSE, undefined, { ref: false });
        reject(error);
      });
    });
  }
}
