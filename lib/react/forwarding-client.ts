import type { Client } from '../client';
import type { AnyFunction } from '../definition/shape';
import type { Lease } from './lease';

type Remote = ReturnType<Client['with']>;

function functionsBy(call: (name: string, args: unknown[]) => unknown): object {
  return new Proxy(Object.create(null) as Record<string | symbol, unknown>, {
    // `await` and JSON.stringify look for these two, and must not call the server.
    get: (made, name) =>
      typeof name !== 'string' || name === 'then' || name === 'toJSON'
        ? undefined
        : (made[name] ??= (...args: unknown[]) => call(name, args)),
  });
}

function remoteFor(lease: Lease, pick: (client: Client) => Remote): Remote {
  return {
    methods: functionsBy((name, args) => lease.call((it) => pick(it).methods[name](...args))),
    streams: functionsBy((name, args) => pick(lease.client).streams[name](...args)),
  };
}

/**
 * What `useClient` returns. A render may be thrown away, and a component may mount again after its
 * client was disposed, so this object has no state: it forwards to the client of the moment.
 */
export function forwardingClient(lease: Lease): Client {
  const listening = (method: 'on' | 'once' | 'off') => (event: string, listener: AnyFunction) => {
    lease.client[method](event, listener);
    return client;
  };
  const client: Client = {
    ...remoteFor(lease, (it) => it),
    with: (options) => remoteFor(lease, (it) => it.with(options)),
    on: listening('on'),
    once: listening('once'),
    off: listening('off'),
    switchContext: (name) => lease.client.switchContext(name),
    onStatus: (listener) => lease.client.onStatus(listener),
    // The function itself, by which `watchPresence` learns of the client's end.
    get dispose() {
      return lease.client.dispose;
    },
    get status() {
      return lease.status;
    },
    get contextName() {
      return lease.contextName;
    },
    get socket() {
      return lease.socket;
    },
  };
  return client;
}
