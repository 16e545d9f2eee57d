import { authenticated, authorized } from 'socket.io-driver/realtime';
import { deferred, next } from '../../support/loopback';
import { startDriver } from '../../support/serve';
import { recorder } from '../support';

/** A database of sessions and members. Each query reads at once, and may answer late or fail. */
export function database() {
  const holds = { verify: [] as any[], allow: [] as any[] };
  async function query(name: keyof typeof holds, user: string, answer: unknown) {
    db[name].push(user);
    const hold = holds[name].shift();
    hold?.entered.resolve();
    await hold?.gate.promise;
    if (db.isDown) throw new Error('The database is down');
    return answer;
  }
  const db = {
    isDown: false,
    deletedSessions: new Set<string>(),
    /** As `board/user`. */
    removed: new Set<string>(),
    /** Whom each query was about. */
    verify: recorder<string>(),
    allow: recorder<string>(),
    /** Holds the answer of the next such query back. */
    hold(name: keyof typeof holds) {
      const [entered, gate] = [deferred(), deferred()];
      holds[name].push({ entered, gate });
      return { entered: entered.promise, release: gate.resolve, fail: gate.reject };
    },
    findSession: ({ id, token = id, expiresAt }): any =>
      query('verify', id, !db.deletedSessions.has(token) && { user: { id }, expiresAt }),
    isMember: ({ params, data }): any =>
      query('allow', data.user.id, !db.removed.has(`${params.id}/${data.user.id}`)),
  };
  return db;
}

/** A node that serves `/boards/:id` to members. By default `verify` needs no database. */
export async function startBoards({
  db = database(),
  interval = undefined as number | undefined,
  verify = ({ id }): any => ({ user: { id } }),
  definition = {} as any,
  driver = {},
  server = {},
  start = startDriver as any,
} = {}) {
  const node: Awaited<ReturnType<typeof startDriver>> = await start(driver, server);
  const boards = node.setup('/boards/:id', {
    extends: [authenticated({ verify } as any), authorized({ allow: db.isMember, interval })],
    ...definition,
    methods: { ping: () => 'pong', ...definition.methods },
  });
  return {
    ...node,
    db,
    boards,
    enter: (id: string, board = '1', auth = {}) =>
      node.connect(`/boards/${board}`, { auth: { id, ...auth } }),
    knock: (id: string, board = '1') => node.open(`/boards/${board}`, { auth: { id } }),
  };
}

/** Resolves with the `auth:` events that a socket gets, and the reason why it then disconnects. */
export async function farewellOf(socket) {
  const events: string[] = [];
  socket.onAny((name) => name.startsWith('auth:') && events.push(name));
  const reason = await next(socket, 'disconnect');
  return [...events, reason];
}

export const REVOKED = ['auth:revoked', 'io server disconnect'];
export const EXPIRED = ['auth:expired', 'io server disconnect'];

/** Resolves with `'admitted'`, or with the refusal. */
export function outcomeOf(socket) {
  return Promise.race([
    next(socket, 'connect').then(() => 'admitted'),
    next(socket, 'connect_error').then((error) => error.data),
  ]);
}

export const UNAUTHORIZED = { code: 'UNAUTHORIZED', message: 'Unauthorized' };
export const UNAVAILABLE = {
  code: 'UNAVAILABLE',
  message: expect.any(String),
  details: { retryAfter: expect.any(Number) },
};

/** Closes a socket's transport, and waits until both ends know. */
export async function drop(io, socket) {
  const gone = next(io.of(socket.nsp).sockets.get(socket.id), 'disconnect');
  const closed = next(socket, 'disconnect');
  socket.io.engine.close();
  await Promise.all([gone, closed]);
}
