import {
  computed,
  type ComputedRef,
  type EffectScope,
  getCurrentScope,
  type MaybeRefOrGetter,
  nextTick,
  toValue,
} from 'vue';
import type { Client } from '../client';
import { forwardingClient } from '../client/pool/forwarding-client';
import { Lease, leaseKey, type Send } from '../client/pool/lease';
import { requestFor, type UseClientOptions } from '../client/pool/request';
import { copyOf } from '../client/stores/copy';
import { soon } from '../client/stores/store';
import { memo, plainValue } from './arguments';
import { isServerRendering, whileCurrent } from './scope';

/** Unlike a React render, it is about to mount. So a socket that it uses before then is not left over. */
class ScopeLease extends Lease {
  #scope: EffectScope | undefined;
  #isNew = true;

  constructor(scope: EffectScope | undefined, ...args: ConstructorParameters<typeof Lease>) {
    super(...args);
    this.#scope = scope;
    void nextTick(() => {
      this.#isNew = false;
      this.review();
    });
  }

  override get needsSocket(): boolean {
    return super.needsSocket || (this.#isNew && this.isRendering && !!this.#scope?.active);
  }
}

/** Takes another's place. Until Vue's next update, the other hooks still hold the old sockets. */
class NextLease extends ScopeLease {
  override call(args: unknown[], send: Send): Promise<unknown> {
    if (!this.isRendering) return super.call(args, send);
    const copy = copyOf(args);
    return nextTick().then(() => super.call(copy, send));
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
  const scope = getCurrentScope();
  const isOnServer = isServerRendering();
  const given = computed(() => plainValue(options) as UseClientOptions);
  const request = computed(() => requestFor(toValue(url), given.value, hook));
  let isFirst = true;
  const lease = memo(
    () => [leaseKey(request.value, given.value)],
    () => {
      const Kind = isFirst ? ScopeLease : NextLease;
      isFirst = false;
      // With no page, a relative URL names no server: this scope is a module's, on the server.
      return new Kind(scope, request.value, given.value, isOnServer || !request.value.origin);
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
    // Unlike a React render, `setup` and a watcher may have begun calls, streams and listeners.
    it.mount(true);
    it.connect();
    return () => {
      it.announceLeaving();
      // As for a store: what this client watches stays until its successor watches it.
      soon(() => it.unmount());
    };
  });
  return client;
}
