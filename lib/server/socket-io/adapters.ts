import type { Namespace } from 'socket.io';

/** Calls `prepare` now, and again when `io.adapter()` replaces the adapter, which no event tells. */
export function withEachAdapter(namespace: Namespace, prepare: (adapter: object) => void): void {
  const { _initAdapter: init } = namespace;
  namespace._initAdapter = () => {
    init.call(namespace);
    prepare(namespace.adapter);
  };
  prepare(namespace.adapter);
}

/** The Redis adapter drops the promises of these clients. The Streams adapter hides its own. */
export function redisClientsOf(adapter: object): { pubClient?: object; subClient?: object } {
  return adapter;
}

/** An adapter that has one of these talks to other nodes; it calls them with no `catch`. */
export const ADAPTER_HANDLERS = ['onrequest', 'doPublishResponse'];
