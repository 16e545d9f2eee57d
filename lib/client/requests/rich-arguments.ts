import { tagOf } from '../../protocol/changes/equality';
import type { PackedArguments } from '../../protocol/frames';
import { copyArguments } from '../../protocol/function-exchange';
import type { Weight } from '../../protocol/outbox';
import { encodeFrame } from '../../protocol/rich';
import { isoStringOf } from '../../protocol/rich/flatten';
import { emptyWeight } from '../../protocol/snapshot';

/** A copy of a request's arguments, or why none could be made. */
type Form = (PackedArguments & { weight: Weight }) | { error: unknown };

/** Arguments that depend on whether the controller has `richValues`. */
export interface Alternatives {
  rich: Form;
  json: Form;
}

/** What writes a date as JSON. A program may replace either, before this module is loaded or after. */
const [TO_JSON, TO_ISO_STRING] = (['toJSON', 'toISOString'] as const).map((name): unknown => {
  const method: unknown = Reflect.get(Date.prototype, name);
  return String(method).includes('[native code]') && method;
});

/** Whether a server that ignores the table gets what JSON would have given it. */
function suitsAnyServer(value: unknown): boolean {
  // Many programs give BigInt a `toJSON` that writes its digits.
  if (typeof value === 'bigint') return (value as { toJSON?(): unknown }).toJSON?.() === `${value}`;
  if (tagOf(value) !== '[object Date]') return false;
  const date = value as Date;
  if (date.toJSON === TO_JSON && date.toISOString === TO_ISO_STRING) return true;
  return date.toJSON() === isoStringOf(new Date(date.getTime()));
}

/**
 * Copies `args` into the frame, and returns their weight if they suit any server. Else it returns a
 * form for each kind of server, or throws if neither could get them.
 */
export function packForServer(frame: PackedArguments, args: unknown[]): Weight | Alternatives {
  let rich: Form;
  try {
    const weight = emptyWeight(true);
    copyArguments(frame, args, weight);
    const isForAny = weight.richValues!.every(suitsAnyServer);
    encodeFrame(frame, weight);
    if (isForAny) return weight;
    rich = { a: frame.a, y: frame.y, weight };
  } catch (error) {
    rich = { error };
  }
  try {
    const json = { weight: emptyWeight() };
    copyArguments(json as PackedArguments, args, json.weight);
    return { rich, json };
  } catch (error) {
    if ('error' in rich) throw rich.error;
    return { rich, json: { error } };
  }
}
