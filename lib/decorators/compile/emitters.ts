import type { Namespace, Socket } from 'socket.io';
import type { AnyFunction } from '../../definition/shape';
import { whenReady } from '../../server/front-end';
import type { Compiler } from './compiler';
import { compileEmits } from '../emitting/emit-result';
import { type Key, labelOf, type MemberMetadata } from '../metadata/records';
import type { Provider } from '../instances/provider';

// `@EmitOnSuccess` methods, where the application calls them and no client does.

/** A method that nothing triggers can have no decorator that only a trigger gives a meaning to. */
export function checkUntriggered(label: string, metadata: MemberMetadata): void {
  const { parameters, failureEvents, before, after, onError } = metadata;
  if (!parameters && !failureEvents && !before?.length && !after?.length && !onError) return;
  throw new TypeError(`${label} has decorators that would never run: add @OnMessage or the like`);
}

/** The definition's emitter for such a method: `as()` and the handle choose who `'sender'` is. */
export function emitterFor(
  { toPlain }: Compiler,
  provider: Provider,
  key: Key,
  metadata: MemberMetadata,
): AnyFunction {
  const label = labelOf(provider.prototype, key);
  const emit = compileEmits(label, metadata, toPlain);
  return function (this: Socket, ...args: unknown[]) {
    const namespace = this.nsp as Namespace | undefined;
    if (!namespace) throw new Error(`${label} needs a server, and emittersOf() has none`);
    return whenReady(provider.on(namespace.server).call(key, args), (result) => {
      emit(result, { sender: this, namespaces: [namespace] });
      return result;
    });
  };
}

/** Points an instance at a namespace that it is set up on, for the services that hold it. */
export function bindEmitters(home: Namespace, { toPlain }: Compiler, provider: Provider): void {
  const served = provider.on(home.server);
  served.namespaces.add(home);
  for (const [key, metadata] of provider.metadata.members) {
    if (!metadata.emits) continue;
    const label = labelOf(provider.prototype, key);
    // One handler may call another for its result, and that is no mistake.
    served.emitWhenCalled(key, compileEmits(label, metadata, toPlain, !!metadata.triggers));
  }
}
