import { aString, verify } from '../../definition/expectations';
import { namespaceNamed, patternOf, withSlash } from '../../server/front-end';
import { type Class, type Key, ownMemberMetadata, ownMetadata } from '../metadata/records';
import { checkArity } from './arguments';
import { onParameter, placeOf } from './placement';

type Injection = ParameterDecorator & PropertyDecorator;

/**
 * The Socket.IO server, for a parameter, a property or a constructor parameter.
 *
 * @example
 * class Chat {
 *   \@SocketIO() io!: Server;
 * }
 */
export function SocketIO(): Injection {
  checkArity('SocketIO', arguments.length, 0);
  const parameter = onParameter({ decorator: 'SocketIO', read: (it) => it.namespace.server });
  return (...args: unknown[]) => {
    const [target, key, index] = args as [Class, Key, number];
    const place = placeOf('SocketIO', ['parameter', 'property', 'constructor parameter'], args);
    if (place === 'parameter') parameter(target, key, index);
    else if (place === 'property') ownMemberMetadata(target, key).injected = 'server';
    else (ownMetadata(target.prototype as object).serverAt ??= []).push(index);
  };
}

/**
 * The controller's namespace, or the one of that name, for a parameter or a property. Under a
 * pattern, a parameter gets the socket's concrete namespace and a property gets their parent.
 *
 * @example
 * class Chat {
 *   \@Nsp('/admin') admins!: Namespace;
 * }
 */
export function Nsp(name?: string): Injection {
  checkArity('Nsp', arguments.length, 1);
  if (name !== undefined) verify('@Nsp()', aString, name, 'name');
  const other = name === undefined ? undefined : withSlash(name);
  if (other && patternOf(other)) {
    throw new TypeError(`@Nsp(${JSON.stringify(name)}) takes one concrete name, not a pattern`);
  }
  const parameter = onParameter({
    decorator: 'Nsp',
    read: ({ namespace }) => (other ? namespaceNamed(namespace.server, other) : namespace),
  });
  return (...args: unknown[]) => {
    const [target, key, index] = args as [object, Key, number];
    const place = placeOf('Nsp', ['parameter', 'property'], args);
    if (place === 'parameter') parameter(target, key, index);
    else ownMemberMetadata(target, key).injected = { namespace: other };
  };
}
