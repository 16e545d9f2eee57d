import type { AnyFunction } from '../../definition/shape';
import type { Client } from '../client-types';
import { ORIGINAL } from '../copies';
import { remoteFunctions } from '../remote';
import type { Lease } from './lease';

type Remote = ReturnType<Client['with']>;

function remoteFor(lease: Lease, pick: (client: Client) => Remote): Remote {
  return {
    methods: remoteFunctions((name, args) =>
      lease.call(args, (it, values) => pick(it).methods[name](...values)),
    ),
    streams: remoteFunctions((name, args) => pick(lease.client).streams[name](...args)),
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
  const client: Client & { [ORIGINAL](): Client } = {
    [ORIGINAL]: () => client,
    ...remoteFor(lease, (it) => it),
    with: (options) => remoteFor(lease, (it) => it.with(options)),
    on: listening('on'),
    once: listening('once'),
    off: listening('off'),
    switchContext: (name) => lease.client.switchContext(name),
    onStatus: (listener) => lease.client.onStatus(listener),
    // The function itself, by which a watcher or a store learns of the client's end.
    get dispose() {
      return lease.client.dispose;
    },
    get status() {
      return lease.status;
    },
    get refusal() {
      return lease.refusal;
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
