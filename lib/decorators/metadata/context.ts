import type { Server, Socket } from 'socket.io';
import type { Unchecked } from '../../definition/shape';

/**
 * Why a method is running.
 *
 * @example
 * if (context.eventType === SocketEventType.MESSAGE) console.log(context.eventName);
 */
export enum SocketEventType {
  MESSAGE,
  CONNECT,
  DISCONNECT,
  DISCONNECTING,
}

/**
 * One run of a method, as interceptors and `scopedContainerGetter` see it.
 *
 * @example
 * const scopedContainerGetter = ({ socket }: SocketEventContext) => Container.of(socket.id);
 */
export interface SocketEventContext {
  socketIo: Server;
  socket: Socket;
  eventType: SocketEventType;
  /** For a message only. */
  eventName?: string;
  /** For a message only. `@MessageBody` reads them once the interceptors have had their turn. */
  messageArgs?: Unchecked[];
  nspParams?: Record<string, string>;
  /** The client's callback, or `null` where there is none. */
  // eslint-disable-next-line @typescript-eslint/no-unsafe-function-type -- programs assign it to and from `Function`
  ack?: Function | null;
}

/**
 * What `@UseInterceptor` takes. `next()` runs the method and gives its result, and what `use`
 * returns takes that result's place.
 *
 * @example
 * const shout: InterceptorInterface = { use: async (_context, next) => `${await next()}!` };
 */
export interface InterceptorInterface {
  /** Runs around the method. */
  use(context: SocketEventContext, next: () => Unchecked): Unchecked;
}
