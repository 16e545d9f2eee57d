import { anEventName } from '../../definition/checks';
import { fields, verify } from '../../definition/expectations';
import type { EmitOptions } from '../../definition/shape';
import { anything, checkTarget } from '../emitting/emission';
import { onMethod } from './placement';

/**
 * Emits the method's result: to the `'sender'` (the default), to the `'others'`, to `'all'` of the
 * namespace, or to a `{ room }`. Without an event, the method returns `Emission`s.
 *
 * @example
 * \@OnMessage('say')
 * \@EmitOnSuccess('said', { to: 'others' })
 * say(@MessageBody() text: string) { return text; }
 */
export function EmitOnSuccess(
  event?: string,
  options: Pick<EmitOptions, 'to'> = {},
): MethodDecorator {
  if (event !== undefined) verify('@EmitOnSuccess()', anEventName, event, 'event');
  verify('@EmitOnSuccess()', fields({ to: anything }), options, 'options');
  checkTarget('@EmitOnSuccess()', options);
  const rule = { event, to: options.to };
  return onMethod('EmitOnSuccess', (metadata) => (metadata.emits ??= []).unshift(rule));
}

/**
 * Sends the message of any error to the client, which otherwise learns only that of a
 * `ControllerError`. It never sends a stack.
 *
 * @example
 * \@OnMessage('book')
 * \@EmitOnFail('bookingFailed')
 * book() { throw new Error('Sold out'); }
 */
export function EmitOnFail(event: string): MethodDecorator {
  verify('@EmitOnFail()', anEventName, event, 'event');
  return onMethod('EmitOnFail', (metadata) => (metadata.failureEvents ??= []).unshift(event));
}

/**
 * Emits nothing where the method returns, or throws, `null` or `undefined`.
 *
 * @example
 * \@OnMessage('peek')
 * \@EmitOnSuccess('next')
 * \@SkipEmitOnEmptyResult()
 * peek() { return this.queue[0]; }
 */
export function SkipEmitOnEmptyResult(): MethodDecorator {
  return onMethod('SkipEmitOnEmptyResult', (metadata) => (metadata.skipEmpty = true));
}
