import { useEffect, useInsertionEffect, useMemo } from 'react';
import type { Client } from '../client';
import type { EventsOf } from '../client/client-types';
import type { AnyFunction } from '../definition/shape';

/**
 * Calls the listener of the latest render, once for each event, while the component is mounted.
 *
 * @example
 * useEvent(client, 'said', (text) => setLines([...lines, text]));
 */
export function useEvent<Controller, Event extends keyof EventsOf<Controller>>(
  client: Client<Controller>,
  event: Event,
  listener: EventsOf<Controller>[Event],
): void {
  if (typeof listener !== 'function') {
    throw new TypeError(`useEvent() takes a function to call on "${String(event)}"`);
  }
  // One for each client and event, so that a late event of the old room finds no listener.
  const latest = useMemo((): { listener?: AnyFunction } => ({}), [client, event]);
  useInsertionEffect(() => {
    latest.listener = listener as AnyFunction;
    return () => void delete latest.listener;
  });
  useEffect(() => {
    const forward = ((...args: unknown[]) => latest.listener?.(...args)) as typeof listener;
    client.on(event, forward);
    return () => void client.off(event, forward);
  }, [client, event, latest]);
}
