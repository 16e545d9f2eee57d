import { aString, fields, verify } from '../../definition/expectations';
import { aNamespace, withSlash } from '../../server/front-end';
import { marked, ownMetadata } from '../metadata/records';
import { checkArity } from './arguments';
import { onClass } from './placement';

/**
 * Marks a controller, and names its namespace: a name, a `/rooms/:id` pattern or a RegExp.
 *
 * @example
 * \@SocketController('/rooms/:id', { description: 'One chat room' })
 * class Room {}
 */
export function SocketController(
  namespace: string | RegExp = '/',
  options: { description?: string } = {},
): ClassDecorator {
  checkArity('SocketController', arguments.length, 2);
  verify('@SocketController()', aNamespace, namespace, 'namespace');
  verify('@SocketController()', fields({ description: aString }), options, 'options');
  return onClass('SocketController', (type) => {
    const metadata = ownMetadata(type.prototype as object);
    metadata.namespace = typeof namespace === 'string' ? withSlash(namespace) : namespace;
    if (options.description) metadata.description = options.description;
    marked.controllers.add(type);
  });
}
