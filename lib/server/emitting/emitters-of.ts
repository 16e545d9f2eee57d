import { checkDefinitions } from '../../definition/checks';
import type { EmittersOf } from '../../definition/controller-socket';
import type { Mixin } from '../../definition/definition';
import { expecting, verify } from '../../definition/expectations';
import { mergeDefinitions } from '../../definition/merge';
import type { AnyFunction } from '../../definition/shape';
import { type Audience, EMPTY_ROOM } from './audience';
import { emittersOfStandIn } from './members';
import { settingsFrom } from '../program/options';
import { compile, partFrom } from '../program/program';

const anEmitter = expecting(
  'something that has emit()',
  (value) => typeof (value as { emit?: unknown } | null)?.emit === 'function',
);

/**
 * Binds a definition's emitters to anything that has `emit`, for a process that has no server.
 * As in `handle.all`, the target is the whole audience, so `this.broadcast` reaches no one else.
 *
 * @example
 * const notify = emittersOf(notifications, new Emitter(redis).of('/notifications'));
 * notify.announce('The export is ready');
 */
export function emittersOf<D extends Mixin>(
  definition: D,
  target: { emit: AnyFunction },
): EmittersOf<D> {
  const where = 'emittersOf()';
  const checked = mergeDefinitions(checkDefinitions(where, [definition]));
  verify(where, anEmitter, target, 'target');
  const audience = target as Audience & { broadcast?: Partial<Audience> };
  return emittersOfStandIn({
    namespace: where,
    functions: compile([partFrom(checked, settingsFrom({}))], where),
    served: () => undefined,
    everyone: () => audience,
    target: () => audience,
    // A socket knows who the others are.
    others: () => (audience.broadcast?.emit ? (audience.broadcast as Audience) : EMPTY_ROOM),
  }) as EmittersOf<D>;
}
