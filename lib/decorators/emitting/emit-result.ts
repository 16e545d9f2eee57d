import type { Namespace, Socket } from 'socket.io';
import { INTERNAL } from '../../protocol/errors';
import { everyoneIn, membersOf } from '../../server/front-end';
import { Emission } from './emission';
import type { EmitRule, MemberMetadata } from '../metadata/records';

/** Where a result is emitted from. */
export interface Origin {
  sender: Pick<Socket, 'emit' | 'broadcast'> | undefined;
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
  const args = data === undefined ? [] : [data];
  if (to === 'sender' || to === 'others') {
    if (!sender) throw new Error(`${label} has no socket here, so it cannot emit to '${to}'`);
    (to === 'sender' ? sender : sender.broadcast).emit(event, ...args);
    return;
  }
  for (const namespace of namespaces) {
    (to === 'all' ? namespace : membersOf(everyoneIn(namespace), to.room)).emit(event, ...args);
  }
}

/** With `senderIsOptional`, what is meant for a sender is left out where there is none. */
export function compileEmits(
  label: string,
  { emits = [], skipEmpty }: MemberMetadata,
  toPlain: (value: unknown) => unknown,
  senderIsOptional = false,
): EmitResult {
  const deliver = (rule: EmitRule, data: unknown, origin: Origin): void => {
    if (origin.sender || !senderIsOptional || !needsSender(rule)) send(label, rule, data, origin);
  };
  return (result, origin) => {
    const emissions = emissionsIn(result, label);
    if (emissions) {
      const [defaults] = emits;
      if (!defaults) throw new TypeError(`${label} returned an Emission: add @EmitOnSuccess()`);
      for (const { event, to, data } of emissions) {
        deliver({ event: event ?? defaults.event, to: to ?? defaults.to }, toPlain(data), origin);
      }
      // They may be meant for other clients, so the caller is not answered with them.
      return undefined;
    }
    const data = toPlain(result);
    for (const rule of emits) {
      const isNone = isEmpty(result) || (Array.isArray(result) && !result.length);
      const isSkipped = rule.event === undefined ? isNone : skipEmpty && isEmpty(result);
      if (!isSkipped) deliver(rule, data, origin);
    }
    return data;
  };
}

/** An error's message. One that quotes a stack, as a wrapped error's may, is cut off before it. */
export function messageOf(error: unknown): string {
  const message = typeof error === 'string' ? error : (error as Error | null)?.message;
  if (typeof message !== 'string') return INTERNAL.message;
  return message.split(/\n(?:[ \t]+at |Require stack:)/, 1)[0]!;
}

export function emitFailure(
  metadata: MemberMetadata,
  socket: Socket | undefined,
  error: unknown,
): void {
  if (!metadata.failureEvents || !socket?.connected || (metadata.skipEmpty && isEmpty(error)))
    return;
  for (const event of metadata.failureEvents) socket.emit(event, messageOf(error));
}
