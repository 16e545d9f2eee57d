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

/** node-redis 4: a client has `v4`, and a cluster this form of `sendCommand`. */
interface NodeRedis4 {
  readonly options?: { legacyMode?: boolean };
  readonly v4: NodeRedis;
  sendCommand(key: string, isReadOnly: boolean, command: string[]): Promise<unknown>;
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

/** Whether it is a client of node-redis 4 whose commands take callbacks, but for those under `v4`. */
export function isInLegacyMode(client: object): boolean {
  return 'v4' in client && !!(client as NodeRedis4).options?.legacyMode;
}

/** node-redis 3, and what `legacy()` returns from version 5 on. */
function hasCallbacksOnly(client: object): boolean {
  return 'offline_queue' in client || client.constructor?.name === 'RedisLegacyClient';
}

/** Throws, naming `where`, unless the client has this command. */
export function checkClient(where: string, client: unknown, command: string): void {
  if (hasCallbacksOnly(Object(client))) {
    throw new TypeError(
      `${where}: "client" takes callbacks. Use node-redis 4 or later without legacy(), or ioredis`,
    );
  }
  if (typeof Object(client)[command] === 'function') return;
  const hint = client instanceof Promise ? ', but is a promise: await it' : '';
  throw new TypeError(`${where}: "client" must be a client of node-redis or ioredis${hint}`);
}

/** Whether a command would only wait in the client's queue. */
export function isDown(client: RedisClient): boolean {
  if (!isIoRedis(client)) return (client as Partial<NodeRedis>).isReady === false;
  return ['reconnecting', 'close', 'end'].includes((client as IoRedis).status);
}

function sendScript(client: object, script: string, key: string, args: string[]): Promise<unknown> {
  if (isIoRedis(client)) return (client as IoRedis).eval(script, 1, key, ...args);
  // The `eval` of a node-redis 4 cluster overlooks the key, and tries servers at random.
  if ('getSlotMaster' in client && 'commandsExecutor' in client) {
    const command = ['EVAL', script, '1', key, ...args];
    return (client as unknown as NodeRedis4).sendCommand(key, false, command);
  }
  const redis = isInLegacyMode(client) ? (client as NodeRedis4).v4 : (client as NodeRedis);
  return redis.eval(script, { keys: [key], arguments: args });
}

/** Sends the script's text each time: a miss in Redis's cache would change the order of commands. */
export function evaluate(
  client: RedisClient,
  script: string,
  key: string,
  args: (string | number)[],
): Promise<string> {
  return new Promise((resolve, reject) => {
    const reply = sendScript(client, script, key, args.map(String));
    const timer = setTimeout(() => {
      reject(new Error(`Redis did not answer within ${COMMAND_TIMEOUT} ms`));
    }, COMMAND_TIMEOUT).unref();
    reply.then((it) => resolve(String(it)), reject).finally(() => clearTimeout(timer));
  });
}
