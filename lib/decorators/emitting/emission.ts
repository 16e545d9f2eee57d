import { anAudienceName, anEventName } from '../../definition/checks';
import {
  aString,
  type Check,
  expecting,
  fields,
  oneOrMany,
  verify,
} from '../../definition/expectations';
import { isRecord } from '../../helpers/records';
import type { Target } from '../metadata/records';

export const anything: Check = () => {};

const roomFields = fields({
  room: anything,
  except: expecting(`'sender'`, (it) => it === 'sender'),
});

/** A target that is there but undefined, as after a failed look-up, must not widen to the default. */
export function checkTarget(where: string, options: { to?: unknown }): void {
  if (!('to' in options)) return;
  const { to } = options;
  if (isRecord(to)) verify(where, oneOrMany(aString), to.room, 'to.room');
  verify(where, isRecord(to) ? roomFields : anAudienceName, to, 'to');
}

const emissionFields = fields({ event: anEventName, to: anything, data: anything });

/**
 * An event that is chosen at run time. An `@EmitOnSuccess` method returns one, or an array of them.
 * `event` and `to` default to the decorator's.
 *
 * @example
 * \@OnMessage('whisper')
 * \@EmitOnSuccess('whispered')
 * whisper(@MessageBody() room: string) {
 *   return new Emission({ to: { room }, data: 'psst' });
 * }
 */
export class Emission {
  readonly event: string | undefined;
  readonly to: Target;
  readonly data: unknown;

  constructor(options: { event?: string; to?: Target; data?: unknown }) {
    verify('new Emission()', emissionFields, options, 'options');
    checkTarget('new Emission()', options);
    this.event = options.event;
    this.to = options.to;
    this.data = options.data;
  }
}
