import { isRecord } from '../../helpers/records';
import {
  type Class,
  type Key,
  labelOf,
  type MemberMetadata,
  type MiddlewareMetadata,
  ownMemberMetadata,
  ownMetadata,
  type Parameter,
} from '../metadata/records';

// Builds decorators that check where they stand, since plain JavaScript has no compiler to do it.

export type Place = 'class' | 'method' | 'property' | 'parameter' | 'constructor parameter';

/** Any number is one. A decorator that wraps ours can still read its third argument as a descriptor. */
type Position = number & PropertyDescriptor;

/** A method decorator. It can also stand before one of the method's parameters, or be applied by hand. */
export type OnMethod = (
  target: object,
  key: Key,
  descriptor?: PropertyDescriptor | Position,
) => void;

export function placeOf(name: string, allowed: Place[], [target, key, third]: unknown[]): Place {
  // A standard decorator is called with a context object where these take a key.
  if (isRecord(key)) {
    throw new TypeError(
      `@${name} was compiled as a standard decorator. ` +
        'Set "experimentalDecorators": true in the compilerOptions of tsconfig.json.',
    );
  }
  const isParameter = typeof third === 'number';
  // A program's own decorator that calls one of these may pass no descriptor on.
  const descriptor = third ?? Object.getOwnPropertyDescriptor(Object(target), key as Key);
  let place: Place | 'static member';
  if (key === undefined) place = isParameter ? 'constructor parameter' : 'class';
  else if (typeof target === 'function') place = 'static member';
  else if (isParameter) place = 'parameter';
  else
    place = isRecord(descriptor) && typeof descriptor.value === 'function' ? 'method' : 'property';
  if (place !== 'static member' && allowed.includes(place)) return place;
  // socket-controllers applies a method's decorator to the method from there.
  if (place === 'parameter' && allowed.includes('method')) return 'method';
  throw new TypeError(`@${name} belongs on a ${allowed.join(' or a ')}, not on a ${place}`);
}

export function onClass(name: string, note: (type: Class) => void): ClassDecorator {
  return (...args) => {
    placeOf(name, ['class'], args);
    note(args[0] as unknown as Class);
  };
}

export function onMethod(name: string, note: (metadata: MemberMetadata) => void): OnMethod {
  return (...args) => {
    placeOf(name, ['method'], args);
    note(ownMemberMetadata(args[0], args[1]));
  };
}

export function onClassOrMethod(
  name: string,
  note: (metadata: MiddlewareMetadata) => void,
): ClassDecorator & MethodDecorator & ParameterDecorator {
  return (...args: unknown[]) => {
    const [target, key] = args as [Class, Key];
    const isClass = placeOf(name, ['class', 'method'], args) === 'class';
    note(isClass ? ownMetadata(target.prototype as object) : ownMemberMetadata(target, key));
  };
}

export function onParameter(parameter: Parameter): ParameterDecorator {
  return (owner, key, index) => {
    placeOf(parameter.decorator, ['parameter'], [owner, key, index]);
    const { list } = (ownMemberMetadata(owner, key!).parameters ??= { owner, list: [] });
    if (list[index]) {
      throw new TypeError(`${labelOf(owner, key!)}: parameter ${index + 1} has two decorators`);
    }
    list[index] = parameter;
  };
}
