import type { Namespace, Socket } from 'socket.io';
import type { AnyFunction } from '../../definition/shape';
import { isStream, whenReady } from '../../server/front-end';
import { cannotStream } from './errors';
import type { Compiler } from './compiler';
import { compileEmits } from '../emitting/emit-result';
import { type Key, labelOf, type MemberMetadata } from '../metadata/records';
import type { Provider } from '../instances/provider';

// `@EmitOnSuccess` methods, where the application calls them and no client does.

/** A method that nothing triggers can have no decorator that only a trigger gives a meaning to. */
export function checkUntriggered(label: string, metadata: MemberMetadata): void {
  const { parameters, failures, before, after, onError, interceptors, throttle } = metadata;
  const lists = [before, after, interceptors];
  if (!parameters && !failures && !onError && !throttle && !lists.some((it) => it?.length)) return;
  throw new TypeError(`${label} has decorators that would never run: add @OnMessage or the like`);
}

/** The definition's emitter for such a method: `as()` and the handle choose who `'sender'` is. */
export function emitterFor(
  { conversions }: Compiler,
  provider: Provider,
  key: Key,
  metadata: MemberMetadata,
): AnyFunction {
  const label = labelOf(provider.prototype, key);
  const emit = compileEmits(label, metadata, conversions);
  return function (this: Socket, ...args: unknown[]) {
    const namespace = this.nsp as Namespace | undefined;
    if (!namespace) throw new Error(`${label} needs a server, and emittersOf() has none`);
    return whenReady(provider.call({ namespace }, key, args), (result) => {
      if (isStream(result)) throw cannotStream(label);
      emit(result, { sender: this, namespaces: [namespace] });
      return result;
    });
  };
}

/** Points an instance at a namespace that it is set up on, for the services that hold it. */
export function bindEmitters(home: Namespace, { conversions }: Compiler, provider: Provider): void {
  const served = provider.on(home.server);
  if (!served) return;
  served.namespaces.add(home);
  for (const [key, metadata] of provider.metadata.members) {
    if (!metadata.emits) continue;
    const label = labelOf(provider.prototype, key);
    // One handler may call another for its result, and that is no mistake.
    const emit = compileEmits(label, metadata, conversions, !!metadata.triggers);
    served.emitWhenCalled(key, (result, origin) => {
      if (!isStream(result)) emit(result, origin);
      else if (!metadata.triggers) throw cannotStream(label);
    });
  }
}
