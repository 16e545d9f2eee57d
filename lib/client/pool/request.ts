import type { ManagerOptions, SocketOptions } from 'socket.io-client';
import type { ClientOptions } from '../client-types';
import { valueKey } from '../stores/value-key';

/**
 * The options of `useClient`: those of `createClient`, and two more.
 *
 * @example
 * useClient<typeof rooms>('/rooms/7', { retry: true, user: user.id, socket: { auth: sendToken } });
 */
export interface UseClientOptions<Controller = unknown> extends ClientOptions<Controller> {
  /** The options of Socket.IO's `io()`, such as `auth`, `path` and `withCredentials`. */
  socket?: Partial<ManagerOptions & SocketOptions>;
  /**
   * Who is signed in, when a cookie or an `auth` function hides that. Hooks share a connection only
   * if this is the same. It is not sent.
   */
  user?: string | number | null | undefined;
}

/** What a hook asks of the pool. */
export interface Request {
  /** Empty if the URL is relative and there is no page. */
  origin: string;
  namespace: string;
  options: Partial<ManagerOptions & SocketOptions>;
  /** Equal for requests that can share a connection. */
  connectionKey: string;
  /** Equal for requests that can share a namespace's socket. */
  credentials: string;
  /** The hook, if nothing else says whether the user is still the same. */
  owner: object | undefined;
}

/** Reads a URL as `io()` does. `URL` alone would percent-encode the namespace. */
function parse(url: string): { origin: string; namespace: string; search: string | undefined } {
  const [, scheme, host, path, search] = /^(?:(\w+:)?\/\/)?([^/?#]*)([^?#]*)(\?[^#]*)?/.exec(url)!;
  const page = typeof location === 'undefined' ? undefined : location;
  const protocol = (scheme ?? page?.protocol ?? 'https:').replace(/^ws/, 'http');
  const server = host || page?.host;
  const origin = server ? new URL(`${protocol}//${server}`).origin : '';
  return { origin, namespace: path || '/', search };
}

export function requestFor(url: string, given: UseClientOptions, hook: object): Request {
  if (typeof url !== 'string') {
    throw new TypeError(`useClient() takes a URL or a namespace, such as "/chat", not ${url}`);
  }
  const misplaced = ['auth', 'path', 'query', 'transports'].find((key) => key in given);
  if (misplaced) {
    throw new TypeError(`"${misplaced}" belongs in "socket": { socket: { ${misplaced} } }`);
  }
  const { socket, user } = given;
  const { origin, namespace, search } = parse(url);
  const options = { ...socket };
  if (search) options.query ??= Object.fromEntries(new URLSearchParams(search));
  const { path = '/socket.io', query, extraHeaders, forceNew, multiplex, auth } = options;
  const alone = forceNew || multiplex === false ? namespace : undefined;
  return {
    origin,
    namespace,
    options,
    connectionKey: valueKey(origin, path.replace(/\/$/, ''), query, extraHeaders, user, alone),
    credentials: valueKey(auth ?? {}),
    owner: typeof auth === 'function' && user === undefined ? hook : undefined,
  };
}
