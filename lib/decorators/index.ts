export {
  Middleware,
  type MiddlewareInterface,
  SocketController,
  UseAfter,
  UseBefore,
  UseOnError,
} from './class-decorators';
export { useContainer } from './container';
export { Emission } from './emission';
export { EmitOnFail, EmitOnSuccess, SkipEmitOnEmptyResult } from './emit-decorators';
export { fromClass } from './from-class';
export { importClasses } from './globs';
export { Nsp, SocketIO } from './injection-decorators';
export type { ClassOptions } from './options';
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
  SocketId,
  SocketQueryParam,
  SocketRequest,
  SocketRooms,
  SocketSession,
} from './parameter-decorators';
export { createSocketServer, type SocketControllerOptions, useSocketServer } from './socket-server';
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
} from './trigger-decorators';
export { findUserSocket } from './users';
