export { SocketController } from './declare/controller';
export {
  Middleware,
  type MiddlewareInterface,
  Throttle,
  UseAfter,
  UseBefore,
  UseInterceptor,
  UseOnError,
} from './declare/middleware';
export {
  type InterceptorInterface,
  type SocketEventContext,
  SocketEventType,
} from './metadata/context';
export type { SocketControllersOptions, TransformOptions } from './socket-controllers/options';
export { SocketControllers } from './socket-controllers/socket-controllers';
export { useContainer } from './instances/container';
export { Emission } from './emitting/emission';
export { EmitOnFail, EmitOnSuccess, SkipEmitOnEmptyResult } from './declare/emits';
export { fromClass } from './setup/from-class';
export { importClasses } from './setup/globs';
export { Nsp, SocketIO } from './declare/injections';
export type { ClassOptions } from './compile/options';
export {
  CaughtError,
  ConnectedSocket,
  CurrentUser,
  EventName,
  MessageAck,
  MessageArgs,
  MessageBody,
  NspParam,
  NspParams,
  SocketData,
  SocketId,
  SocketQueryParam,
  SocketRequest,
  SocketRooms,
  SocketSession,
} from './declare/parameters';
export {
  createSocketServer,
  type SocketControllerOptions,
  useSocketServer,
} from './setup/socket-server';
export {
  OnAnyMessage,
  OnAnyOutgoing,
  OnConnect,
  OnDisconnect,
  OnDisconnecting,
  OnMessage,
  OnNamespaceCreated,
  OnPacket,
  OnServerEvent,
} from './declare/triggers';
export { findUserSocket } from './compile/users';
