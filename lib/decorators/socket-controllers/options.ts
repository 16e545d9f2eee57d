import type { Server } from 'socket.io';
import { aBoolean, aFunction, anObject, expecting, fields } from '../../definition/expectations';
import type { Unchecked } from '../../definition/shape';
import { aServer } from '../../server/front-end';
import type { SocketEventContext } from '../metadata/context';
import type { Container } from '../metadata/invocation';
import { optionChecks, type SocketControllerOptions } from '../setup/socket-server';

/**
 * How `new SocketControllers` converts bodies and results with class-transformer.
 *
 * @example
 * const transformOption: TransformOptions = { parameterTransformOptions: { excludeExtraneousValues: true } };
 */
export interface TransformOptions {
  /** @defaultValue true */
  transform?: boolean;
  /** class-transformer's options for a body, unless its decorator has its own. */
  parameterTransformOptions?: object;
  /** The same, for what is emitted. */
  resultTransformOptions?: object;
}

/**
 * What `new SocketControllers` takes. A list that is left out is empty.
 *
 * @example
 * const options: SocketControllersOptions = { port: 3000, container: Container, controllers: [Chat] };
 */
export interface SocketControllersOptions extends Omit<
  SocketControllerOptions,
  'useConstructorUtils'
> {
  /** The server to use. Without it, one is created. */
  io?: Server<Unchecked, Unchecked, Unchecked, Unchecked>;
  /** Where the created server listens. */
  port?: number;
  /** Gives the container for one run of one method. */
  scopedContainerGetter?: (context: SocketEventContext) => Container;
  /** Gets that container when the run is over. */
  scopedContainerDisposer?: (container: Unchecked) => unknown;
  transformOption?: TransformOptions;
}

const shared = Object.entries(optionChecks).filter(([key]) => key !== 'useConstructorUtils');

export const checkOptions = fields({
  io: aServer,
  // As Socket.IO does, it takes the text of an environment variable too.
  port: expecting('a port number', (value) => /^\d+$/.test(String(value))),
  scopedContainerGetter: aFunction,
  scopedContainerDisposer: aFunction,
  transformOption: fields({
    transform: aBoolean,
    parameterTransformOptions: anObject,
    resultTransformOptions: anObject,
  }),
  ...Object.fromEntries(shared),
});
