import type { Namespace, Socket } from 'socket.io';
import type { AnyFunction } from '../definition/shape';
import { whenReady } from '../server/front-end';
import type { Compiler } from './compiler';
import { compileEmits } from './emitting';
import { type Key, labelOf, type MemberNotes } from './metadata';
import type { Provider } from './provider';

// `@EmitOnSuccess` methods, where the application calls them and no client does.

/** A method that nothing triggers can have no decorator that only a trigger gives a meaning to. */
export function checkUntriggered(label: string, notes: MemberNotes): void {
  const { parameters, failureEvents, before, after, onError } = notes;
  if (!parameters && !failureEvents && !before?.length && !after?.length && !onError) return;
  throw new TypeError(`${label} has decorators that would never run: add @OnMessage or the like`);
}

/** The definition's emitter for such a method: `as()` and the handle choose who `'sender'` is. */
export function emitterFor(
  { toPlain }: Compiler,
  provider: Provider,
  key: Key,
  notes: MemberNotes,
): AnyFunction {
  const label = labelOf(provider.prototype, key);
  const emit = compileEmits(label, notes, toPlain);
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
export function settleIn(home: Namespace, { toPlain }: Compiler, provider: Provider): void {
  const wiring = provider.on(home.server);
  wiring.homes.add(home);
  for (const [key, notes] of provider.notes.members) {
    if (!notes.emits) continue;
    const label = labelOf(provider.prototype, key);
    // One handler may call another for its result, and that is no mistake.
    wiring.emitWhenCalled(key, compileEmits(label, notes, toPlain, !!notes.triggers));
  }
}
