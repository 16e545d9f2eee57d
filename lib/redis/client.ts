/**
 * A client of node-redis or of ioredis.
 *
 * @example
 * const redis: RedisClient = await createClient({ url }).connect();
 */
export type RedisClient = { readonly isOpen: boolean } | { readonly status: string };

interface NodeRedis {
  readonly isReady?: boolean;
  eval(script: string, options: { keys: string[]; arguments: string[] }): Promise<unknown>;
}

interface IoRedis {
  readonly status: string;
  eval(script: string, keyCount: number, ...args: string[]): Promise<unknown>;
}

/** A Redis that has stopped answering without closing its connection is given up on after this. */
const COMMAND_TIMEOUT = 5000;

export function isIoRedis(client: object): boolean {
  return typeof (client as Partial<IoRedis>).status === 'string';
}

/** Throws, naming `where`, unless the client has this command. */
export function checkClient(where: string, client: unknown, command: string): void {
  if (typeof Object(client)[command] === 'function') return;
  const hint = client instanceof Promise ? ', but is a promise: await it' : '';
  throw new TypeError(`${where}: "client" must be a client of node-redis or ioredis${hint}`);
}

/** Whether a command would only wait in the client's queue. */
export function isDown(client: RedisClient): boolean {
  if (!isIoRedis(client)) return (client as Partial<NodeRedis>).isReady === false;
  return ['reconnecting', 'close', 'end'].includes((client as IoRedis).status);
}

/** Sends the script's text each time: a miss in Redis's cache would change the order of commands. */
export function evaluate(
  client: RedisClient,
  script: string,
  key: string,
  args: (string | number)[],
): Promise<string> {
  const texts = args.map(String);
  return new Promise((resolve, reject) => {
    const reply = isIoRedis(client)
      ? (client as IoRedis).eval(script, 1, key, ...texts)
      : (client as unknown as NodeRedis).eval(script, { keys: [key], arguments: texts });
    const timer = setTimeout(() => {
      reject(new Error(`Redis did not answer within ${COMMAND_TIMEOUT} ms`));
    }, COMMAND_TIMEOUT).unref();
    reply.then((it) => resolve(String(it)), reject).finally(() => clearTimeout(timer));
  });
}
