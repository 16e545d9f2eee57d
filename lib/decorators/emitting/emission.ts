import { anAudienceName, anEventName } from '../../definition/checks';
import { aString, type Check, fields, oneOrMany, verify } from '../../definition/expectations';
import type { EmitOptions } from '../../definition/shape';
import { isRecord } from '../../protocol/frames';

/** A target that is there but undefined, as after a failed look-up, must not widen to the default. */
export function checkTarget(where: string, options: { to?: unknown }): void {
  if (!('to' in options)) return;
  const { to } = options;
  if (isRecord(to)) verify(where, oneOrMany(aString), to.room, 'to.room');
  verify(where, isRecord(to) ? fields({ room: anything }) : anAudienceName, to, 'to');
}

export const anything: Check = () => {};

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
  readonly to: EmitOptions['to'];
  readonly data: unknown;

  constructor(options: { event?: string; to?: EmitOptions['to']; data?: unknown }) {
    verify('new Emission()', emissionFields, options, 'options');
    checkTarget('new Emission()', options);
    this.event = options.event;
    this.to = options.to;
    this.data = options.data;
  }
}
