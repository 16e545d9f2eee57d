import { isThenable } from '../../helpers/thenable';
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

/** How one argument is got. `waits` tells that this may take a promise. */
export interface Reader {
  read: Read;
  waits?: boolean;
}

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

/** One decorated parameter, and where it stands. */
export interface Site extends Availability {
  parameter: Parameter;
  /** The prototype that declared it, with all its method's parameters. */
  declared: NonNullable<MemberMetadata['parameters']>;
  key: Key;
  position: number;
  /** How an error names it. */
  where: string;
}

const NO_CONVERSION = 'set useConstructorUtils: false';

function warn(text: string): void {
  console.warn('%s', `socket.io-driver: ${text}`);
}

/** Reads a body as its declared type. */
function bodyReader(
  site: Site,
  { validate, richValues, useConstructorUtils = true }: ClassOptions,
): Reader {
  const { parameter, declared, key, position, where, incoming } = site;
  const { read } = parameter;
  const { index, type: named, transform, transformOptions } = parameter.body!;
  const validates = validate && incoming?.validate;
  const converts = transform ?? (!!transformOptions || (!!incoming && useConstructorUtils));
  if (validates && transform === false) {
    throw new TypeError(`${where} has transform: false, but validation converts it: ${OPT_OUT}.`);
  }
  if (named && !incoming && transform === undefined && !converts && !isBuiltIn(itemTypeOf(named))) {
    warn(`${where} names a type, but outside a handler it is converted only with transform: true.`);
  }
  if (!validates && !converts) return { read };
  const otherFix = validates ? OPT_OUT : NO_CONVERSION;
  const type = named ?? declaredType(where, declared.owner, key, position, otherFix);

  if (validates) {
    // As with a plain method's `input`, a path starts with the index where there may be several.
    const path = declared.list.some((it) => it?.body?.index) ? [index] : [];
    const options = {
      isRich: richValues,
      validator: validate === true ? {} : validate,
      transformer: transformOptions,
    };
    const schema = schemaFor(where, type, options, path);
    const parse: Read = (it) => whenReady(parseInput(schema, [read(it)]), ([value]) => value);
    return { read: parse, waits: true };
  }
  const item = itemTypeOf(type);
  if (isBuiltIn(item) && !transformOptions) return { read };
  if (validate === undefined && incoming?.validate && hasRules(item)) {
    warn(
      `${where} is a ${item.name}, whose class-validator rules are not checked. ` +
        'Set the option validate to true, or to false if that is intended.',
    );
  }
  const convert = compileConversion(where, item, NO_CONVERSION, transformOptions);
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

export function standardReader(site: Site, options: ClassOptions): Reader {
  const { needs, decorator, body, read } = site.parameter;
  const label = labelOf(site.declared.owner, site.key);
  if (needs && !site.offers.includes(needs)) {
    throw new TypeError(`${label}: @${decorator} needs the ${needs}, and none is there`);
  }
  if (needs === 'user') return { read: userReader(label, options), waits: true };
  return body ? bodyReader(site, options) : { read };
}

/** By first and second reader, so that methods with the same parameters share one function. */
const shortLists = new WeakMap<Read, WeakMap<object, Parameters['read']>>();

function readAtOnce(reads: Read[]): Parameters['read'] {
  const [first, second] = reads;
  if (!first || reads.length > 2) return (it) => reads.map((read) => read(it));
  const known = shortLists.get(first) ?? new WeakMap();
  // Most methods have one or two, and a literal is cheaper than an array that grows.
  const read: Parameters['read'] =
    known.get(second ?? known) ?? (second ? (it) => [first(it), second(it)] : (it) => [first(it)]);
  shortLists.set(first, known.set(second ?? known, read));
  return read;
}

export function compileParameters(
  { parameters: declared }: MemberMetadata,
  key: Key,
  available: Availability,
  readerFor: (site: Site) => Reader,
): Parameters {
  const readers = Array.from(declared?.list ?? [], (parameter, position): Reader => {
    if (!parameter) return { read: () => undefined };
    const where = `${labelOf(declared!.owner, key)}: parameter ${position + 1}`;
    return readerFor({ ...available, parameter, declared: declared!, key, position, where });
  });
  if (!readers.some(({ waits }) => waits)) {
    return { read: readAtOnce(readers.map(({ read }) => read)), mayWait: false };
  }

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
  return { read: (it) => readFrom(it, []), mayWait: true };
}
