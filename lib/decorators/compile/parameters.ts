import { isThenable } from '../../protocol/thenable';
import { parseInput, whenReady } from '../../server/front-end';
import { compileConversion, declaredType, isBuiltIn, itemTypeOf } from '../conversion/bodies';
import { hasRules, OPT_OUT, schemaFor } from '../conversion/validation';
import type { Invocation } from '../metadata/invocation';
import {
  type Key,
  labelOf,
  type MemberMetadata,
  type Parameter,
  type Trigger,
} from '../metadata/records';
import type { ClassOptions } from './options';

type Read = (invocation: Invocation) => unknown;

/** How a method's arguments are got. */
export interface Parameters {
  read(invocation: Invocation): unknown[] | Promise<unknown[]>;
  mayWait: boolean;
}

/** Where a method runs, and so what its parameters can ask for. */
export interface Availability {
  offers: readonly Parameter['needs'][];
  /** Set where the arguments come from a client and go to a handler. */
  incoming?: Trigger;
}

const NO_CONVERSION = 'set useConstructorUtils: false';

/** Reads a body as its declared type. `waits` tells that it is validated, which takes a promise. */
function bodyReader(
  { owner, list }: NonNullable<MemberMetadata['parameters']>,
  key: Key,
  position: number,
  trigger: Trigger,
  { validate, useConstructorUtils = true }: ClassOptions,
): { read: Read; waits?: boolean } {
  const { body, read } = list[position]!;
  const where = `${labelOf(owner, key)}: parameter ${position + 1}`;
  const validates = validate && trigger.validate;
  if (!validates && !useConstructorUtils) return { read };
  const type =
    body!.type ?? declaredType(where, owner, key, position, validates ? OPT_OUT : NO_CONVERSION);

  if (validates) {
    // As with a plain method's `input`, a path starts with the index where there may be several.
    const path = list.some((it) => it?.body?.index) ? [body!.index] : [];
    const schema = schemaFor(where, type, validate === true ? {} : validate, path);
    const parse: Read = (it) => whenReady(parseInput(schema, [read(it)]), ([value]) => value);
    return { read: parse, waits: true };
  }
  const item = itemTypeOf(type);
  if (isBuiltIn(item)) return { read };
  if (validate === undefined && trigger.validate && hasRules(item)) {
    console.warn(
      '%s',
      `socket.io-driver: ${where} is a ${item.name}, whose class-validator rules are not ` +
        'checked. Set the option validate to true, or to false if that is intended.',
    );
  }
  const convert = compileConversion(where, item, NO_CONVERSION);
  return { read: (it) => convert(read(it)) };
}

function userReader(label: string, { currentUser }: ClassOptions): Read {
  if (!currentUser) throw new TypeError(`${label}: @CurrentUser needs the currentUser option`);
  return (invocation) => {
    const { socket, user } = invocation;
    if (user || !socket) return user?.value;
    return whenReady(currentUser(socket), (value) => (invocation.user = { value }).value);
  };
}

export function compileParameters(
  { parameters }: MemberMetadata,
  key: Key,
  { offers, incoming }: Availability,
  options: ClassOptions,
): Parameters {
  const readers = Array.from(parameters?.list ?? [], (parameter, position) => {
    if (!parameter) return { read: () => undefined };
    const { needs, decorator, body } = parameter;
    const label = labelOf(parameters!.owner, key);
    if (needs && !offers.includes(needs)) {
      throw new TypeError(`${label}: @${decorator} needs the ${needs}, and none is there`);
    }
    if (needs === 'user') return { read: userReader(label, options), waits: true };
    return body && incoming ? bodyReader(parameters!, key, position, incoming, options) : parameter;
  }) as { read: Read; waits?: boolean }[];

  const readFrom = (invocation: Invocation, values: unknown[]): unknown[] | Promise<unknown[]> => {
    while (values.length < readers.length) {
      const { read, waits } = readers[values.length]!;
      const value = read(invocation);
      if (waits && isThenable(value)) {
        return Promise.resolve(value).then((it) => readFrom(invocation, [...values, it]));
      }
      values.push(value);
    }
    return values;
  };
  return { read: (it) => readFrom(it, []), mayWait: readers.some(({ waits }) => waits) };
}
