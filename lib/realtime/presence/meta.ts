import { ControllerError } from '../../index';
import { isRecord } from '../../helpers/records';
import { kindOf } from '../options';

export type Meta = Record<string, unknown>;

/** What one socket's `setPresence` calls may add up to, as JSON. Every node and watcher holds a copy. */
const MAX_CHANGES_BYTES = 4096;

/** A copy that is the same on this node as on those that get it as JSON, and safe to assign from. */
function fromJson(json: string): Meta {
  return JSON.parse(json, (key, value: unknown) =>
    key === '__proto__' ? undefined : value,
  ) as Meta;
}

/** Takes the result of the `meta` option. */
export function initialMeta(value: unknown): Meta {
  const isPlain = isRecord(value) && typeof value.then !== 'function';
  const meta = isPlain && fromJson(JSON.stringify(value));
  if (isRecord(meta)) return meta;
  throw new TypeError(`presence(): meta() must return an object, but returned ${kindOf(value)}`);
}

/** Adds the argument of `setPresence` to the earlier ones. */
export function mergeChanges(earlier: Meta | undefined, changes: unknown): Meta {
  if (!isRecord(changes)) throw new ControllerError('INVALID_INPUT', 'Expected an object');
  const json = JSON.stringify({ ...earlier, ...changes });
  if (Buffer.byteLength(json) <= MAX_CHANGES_BYTES) return fromJson(json);
  const message = `A socket's presence takes at most ${MAX_CHANGES_BYTES} bytes`;
  throw new ControllerError('LIMIT_EXCEEDED', message, { limit: 'presence' });
}
