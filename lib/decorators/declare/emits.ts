import { anEventName } from '../../definition/checks';
import { aFunction, fields, verify } from '../../definition/expectations';
import { anything, checkTarget } from '../emitting/emission';
import type { Class, ConversionOptions, Target } from '../metadata/records';
import { checkArity, conversionChecks, conversionFrom } from './arguments';
import { type OnMethod, onMethod } from './placement';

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
  options: { to?: Target } & ConversionOptions = {},
): OnMethod {
  checkArity('EmitOnSuccess', arguments.length, 2);
  if (event !== undefined) verify('@EmitOnSuccess()', anEventName, event, 'event');
  verify('@EmitOnSuccess()', fields({ to: anything, ...conversionChecks }), options, 'options');
  checkTarget('@EmitOnSuccess()', options);
  const rule = { event, to: options.to, ...conversionFrom(options) };
  return onMethod('EmitOnSuccess', (metadata) => (metadata.emits ??= []).unshift(rule));
}

/**
 * Sends the message of any error to the client, which otherwise learns only that of a
 * `ControllerError`. It never sends a stack. With `errorType`, only errors of that class are sent.
 * The first decorator whose `errorType` fits is used, or else those that have none.
 *
 * @example
 * \@OnMessage('book')
 * \@EmitOnFail('soldOut', { errorType: SoldOut })
 * book() { throw new SoldOut('No seats are left'); }
 */
export function EmitOnFail(
  event: string,
  options?: { errorType?: unknown } & ConversionOptions,
): OnMethod {
  checkArity('EmitOnFail', arguments.length, 2);
  verify('@EmitOnFail()', anEventName, event, 'event');
  const given = options ?? {};
  verify('@EmitOnFail()', fields({ errorType: aFunction, ...conversionChecks }), given, 'options');
  // A circular import gives undefined, which must not send the text of every error.
  if (Object.keys(given).join() === 'errorType') {
    verify('@EmitOnFail()', aFunction, given.errorType, 'options.errorType');
  }
  const errorType = (given.errorType ?? undefined) as Class<unknown> | undefined;
  const rule = { event, errorType, ...conversionFrom(given) };
  return onMethod('EmitOnFail', (metadata) => (metadata.failures ??= []).unshift(rule));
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
export function SkipEmitOnEmptyResult(): OnMethod {
  checkArity('SkipEmitOnEmptyResult', arguments.length, 0);
  return onMethod('SkipEmitOnEmptyResult', (metadata) => (metadata.skipEmpty = true));
}
