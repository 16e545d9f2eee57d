import { computed, type ComputedRef, type MaybeRefOrGetter, nextTick, toValue } from 'vue';
import type { Client } from '../client';
import { forwardingClient } from '../client/pool/forwarding-client';
import { Lease, leaseKey } from '../client/pool/lease';
import { requestFor, type UseClientOptions } from '../client/pool/request';
import { soon } from '../client/stores/store';
import { memo, plainValue } from './arguments';
import { isServerRendering, whileCurrent } from './scope';

/** Takes another's place. Until Vue's next update, the other hooks still hold the old sockets. */
class NextLease extends Lease {
  override call(send: (client: Client) => Promise<unknown>): Promise<unknown> {
    return this.isRendering ? nextTick().then(() => super.call(send)) : super.call(send);
  }
}

/**
 * A ref of a typed client of the namespace at `url`. Scopes share one socket for each namespace, and
 * one connection for each server. It holds another client when the URL or the options change by value.
 *
 * @example
 * const room = useClient<typeof rooms>(() => `/rooms/${props.id}`, { socket: { auth: { token } } });
 * const greet = () => room.value.methods.say('Hello');
 */
export function useClient<Controller = unknown>(
  url: MaybeRefOrGetter<string>,
  options: MaybeRefOrGetter<UseClientOptions<Controller>> = {},
): ComputedRef<Client<Controller>> {
  const hook = {};
  const isOnServer = isServerRendering();
  const given = computed(() => plainValue(options) as UseClientOptions);
  const request = computed(() => requestFor(toValue(url), given.value, hook));
  let isFirst = true;
  const lease = memo(
    () => [leaseKey(request.value, given.value)],
    () => {
      const Kind = isFirst ? Lease : NextLease;
      isFirst = false;
      // With no page, a relative URL names no server: this scope is a module's, on the server.
      return new Kind(request.value, given.value, isOnServer || !request.value.origin);
    },
  );
  const client = computed(() => forwardingClient(lease.value) as Client<Controller>);
  void client.value;

  // The functions among the options may change while the client stays.
  whileCurrent(given, (latest) => {
    lease.value.options = latest;
    return () => {};
  });
  whileCurrent(lease, (it) => {
    if (it.isOnServer) return () => {};
    it.mount();
    it.connect();
    return () => {
      it.announceLeaving();
      // As for a store: what this client watches stays until its successor watches it.
      soon(() => it.unmount());
    };
  });
  return client;
}
