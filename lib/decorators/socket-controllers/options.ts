import type { Server } from 'socket.io';
import { aBoolean, aFunction, anObject, expecting, fields } from '../../definition/expectations';
import type { Unchecked } from '../../definition/shape';
import { aServer } from '../../server/front-end';
import type { SocketEventContext } from '../metadata/context';
import type { Container } from '../metadata/invocation';
import type { Class } from '../metadata/records';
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
  parameterTransformOptions?: Record<string, Unchecked>;
  /** The same, for what is emitted. */
  resultTransformOptions?: Record<string, Unchecked>;
}

/** What the constructor takes: the exported type, or any container and lists of `useSocketServer`. */
export interface AcceptedOptions extends Omit<SocketControllerOptions, 'useConstructorUtils'> {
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

/** A container that gives an instance of the class that it is asked for. */
export interface TypedContainer {
  /** Gives the instance of a controller, a middleware or an interceptor. */
  // eslint-disable-next-line @typescript-eslint/no-unsafe-function-type -- programs keep their classes as `Function`
  get<T>(type: Class<T> | Function): T;
}

/**
 * What `new SocketControllers` takes. A list that is left out is empty.
 *
 * @example
 * const options: SocketControllersOptions = { port: 3000, container: Container, controllers: [Chat] };
 */
export interface SocketControllersOptions extends AcceptedOptions {
  container: TypedContainer;
  controllers?: (object | string)[];
  middlewares?: (object | string)[];
  scopedContainerGetter?: (context: SocketEventContext) => TypedContainer;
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
