import { useEffect, useInsertionEffect, useLayoutEffect, useMemo, useReducer, useRef } from 'react';
import type { Client } from '../client';
import { forwardingClient } from './forwarding-client';
import { Lease } from './lease';
import { requestFor, type UseClientOptions } from './pool/request';
import { valueKey } from './value-key';

// React 18 warns of a layout effect during server rendering.
const useBeforePaint = typeof window === 'undefined' ? useEffect : useLayoutEffect;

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
  const { connectionKey, namespace, credentials } = request;
  const settings = { ...untyped, socket: undefined, controller: undefined };
  const [lease, client] = useMemo(() => {
    const lease = new Lease(request, untyped);
    return [lease, forwardingClient(lease)] as const;
  }, [valueKey(connectionKey, namespace, credentials, settings)]);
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
    return () => lease.unmount();
  }, [lease]);

  return client as Client<Controller>;
}
