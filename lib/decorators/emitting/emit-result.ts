import type { Namespace, Socket } from 'socket.io';
import { emitResult } from '../../server/front-end';
import type { Conversions } from '../conversion/results';
import { Emission } from './emission';
import type { EmitRule, MemberMetadata } from '../metadata/records';

/** Where a result is emitted from. */
export interface Origin {
  sender: Socket | undefined;
  namespaces: Iterable<Namespace>;
}

/** Emits a method's result, and returns what its caller may be answered. */
export type EmitResult = (result: unknown, origin: Origin) => unknown;

export function needsSender({ to = 'sender' }: Pick<EmitRule, 'to'>): boolean {
  return to === 'sender' || to === 'others';
}

function isEmpty(value: unknown): boolean {
  return value === undefined || value === null;
}

/** The emissions that a result stands for, or nothing if it is plain data. */
function emissionsIn(result: unknown, label: string): Emission[] | undefined {
  if (result instanceof Emission) return [result];
  if (!Array.isArray(result) || !result.some((item) => item instanceof Emission)) return undefined;
  if (result.every((item) => item instanceof Emission)) return result;
  throw new TypeError(`${label} returned an array that mixes Emissions with other values`);
}

function send(label: string, rule: EmitRule, data: unknown, { sender, namespaces }: Origin): void {
  const { event, to = 'sender' } = rule;
  if (event === undefined) {
    throw new TypeError(`${label}: name the event in @EmitOnSuccess, or in a returned Emission`);
  }
  if (sender) return emitResult(sender, rule, data);
  if (needsSender(rule))
    throw new Error(`${label} has no socket here, so it cannot emit to '${to as string}'`);
  for (const nsp of namespaces) emitResult({ nsp }, rule, data);
}

function reachesSender({ to = 'sender' }: EmitRule): boolean {
  return to === 'sender' || to === 'all';
}

/** With `senderIsOptional`, what is meant for a sender is left out where there is none. */
export function compileEmits(
  label: string,
  { emits = [], skipEmpty }: MemberMetadata,
  conversions: Conversions,
  senderIsOptional = false,
): EmitResult {
  const rules = emits.map((rule) => ({ ...rule, convert: conversions.ofResult(rule) }));
  // What the options of the caller's own event hide must not reach it in the answer.
  const toAnswer = conversions.ofAnswer(emits.find(reachesSender) ?? {});
  const deliver = (rule: EmitRule, data: unknown, origin: Origin): void => {
    if (origin.sender || !senderIsOptional || !needsSender(rule)) send(label, rule, data, origin);
  };
  return (result, origin) => {
    const emissions = emissionsIn(result, label);
    if (emissions) {
      const [defaults] = rules;
      if (!defaults) throw new TypeError(`${label} returned an Emission: add @EmitOnSuccess()`);
      for (const { event, to, data } of emissions) {
        const rule = { event: event ?? defaults.event, to: to ?? defaults.to };
        deliver(rule, defaults.convert(data), origin);
      }
      // They may be meant for other clients, so the caller is not answered with them.
      return undefined;
    }
    const answer = toAnswer(result);
    for (const rule of rules) {
      const isNone = isEmpty(result) || (Array.isArray(result) && !result.length);
      if (rule.event === undefined ? isNone : skipEmpty && isEmpty(result)) continue;
      deliver(rule, rule.convert === toAnswer ? answer : rule.convert(result), origin);
    }
    return answer;
  };
}
