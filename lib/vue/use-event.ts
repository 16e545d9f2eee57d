import { computed, type MaybeRef, type MaybeRefOrGetter, toValue, unref } from 'vue';
import type { Client } from '../client';
import type { EventsOf } from '../client/client-types';
import type { AnyFunction } from '../definition/shape';
import { clientRef, memo } from './arguments';
import { whileCurrent } from './scope';

/**
 * Calls the listener once for each event, until the scope ends. The listener may be in a ref.
 *
 * @example
 * useEvent(client, 'said', (text) => lines.value.push(text));
 */
export function useEvent<Controller, Event extends keyof EventsOf<Controller>>(
  client: MaybeRefOrGetter<Client<Controller>>,
  event: MaybeRefOrGetter<Event>,
  listener: MaybeRef<EventsOf<Controller>[NoInfer<Event>]>,
): void {
  const source = clientRef(client as MaybeRefOrGetter<Client>);
  const name = computed(() => toValue(event) as string);
  if (typeof unref(listener) !== 'function') {
    throw new TypeError(`useEvent() takes a function to call on "${String(name.value)}"`);
  }
  const both = (): [Client, string] => [source.value, name.value];
  whileCurrent(memo(both, both), ([it, type]) => {
    const forward = (...args: unknown[]): unknown => (unref(listener) as AnyFunction)(...args);
    it.on(type, forward);
    return () => void it.off(type, forward);
  });
}
