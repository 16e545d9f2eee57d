import {
  useEffect,
  useInsertionEffect,
  useLayoutEffect,
  useMemo,
  useReducer,
  useRef,
  version,
} from 'react';
import type { Client } from '../client';
import { forwardingClient } from '../client/pool/forwarding-client';
import { Lease, leaseKey } from '../client/pool/lease';
import { requestFor, type UseClientOptions } from '../client/pool/request';

// React 18 warns of a layout effect during server rendering.
const useBeforePaint = typeof window === 'undefined' ? useEffect : useLayoutEffect;

/** Before `<Activity>` came, React skipped the insertion effects of a suspended tree that it removed. */
const HAS_ACTIVITY = !/^(18\.|19\.[01]\.)/.test(version);

/**
 * A typed client of the namespace at `url`, from the first render. Components share one socket for
 * each namespace, and one connection for each server. Options are compared by value.
 *
 * @example
 * const room = useClient<typeof rooms>(`/rooms/${id}`, { socket: { auth: { token } } });
 * return <button onClick={() => room.methods.say('Hello')}>Greet</button>;
 */
export function useClient<Controller = unknown>(
  url: string,
  options: UseClientOptions<Controller> = {},
): Client<Controller> {
  const untyped = options as UseClientOptions;
  const request = requestFor(url, untyped, useRef(null));
  const [lease, client] = useMemo(() => {
    const lease = new Lease(request, untyped, typeof window === 'undefined');
    return [lease, forwardingClient(lease)] as const;
  }, [leaseKey(request, untyped)]);
  const [, renderAgain] = useReducer((count: number) => count + 1, 0);

  // React runs these in turn, each for all components. So a socket is chosen once it is known who
  // is leaving, and connects once every `useEvent` is about to listen.
  useInsertionEffect(() => void (lease.options = untyped));
  useInsertionEffect(() => () => lease.announceLeaving(), [lease]);
  useBeforePaint(() => {
    if (lease.mount()) renderAgain();
  }, [lease]);
  useEffect(() => {
    lease.mount();
    lease.connect();
    return () => {
      if (!HAS_ACTIVITY) lease.announceLeaving();
      lease.unmount();
    };
  }, [lease]);

  return client as Client<Controller>;
}
