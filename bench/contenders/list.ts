/** Each is served by the file of this folder that `file` names. */
export const contenders = {
  empty: { label: 'Empty namespace', file: 'empty' },
  hand: { label: 'Hand-written', file: 'hand-written' },
  control: { label: 'Hand-written again (control)', file: 'hand-written' },
  driver: { label: 'socket.io-driver', file: 'driver' },
  ungathered: { label: 'socket.io-driver, no gathering', file: 'driver' },
  retried: { label: 'socket.io-driver, retried calls', file: 'driver' },
  realtime: { label: 'socket.io-driver/realtime', file: 'driver-realtime' },
  classes: { label: 'socket.io-driver, classes', file: 'driver-classes' },
  'namespace-controller': { label: 'socket.io-namespace-controller', file: 'namespace-controller' },
  'socket-controllers': { label: 'socket-controllers', file: 'socket-controllers' },
  'socketio-decorator': { label: '@admandev/socketio-decorator', file: 'socketio-decorator' },
  nest: { label: 'NestJS gateway', file: 'nest' },
  trpc: { label: 'tRPC', file: 'trpc' },
  orpc: { label: 'oRPC', file: 'orpc' },
  'orpc-batched': { label: 'oRPC, batch plugin', file: 'orpc' },
  capnweb: { label: "Cap'n Web", file: 'capnweb' },
  birpc: { label: 'birpc on bare ws', file: 'birpc' },
} as const;

export type Contender = keyof typeof contenders;

/** The other frameworks for Socket.IO. */
export const peers: Contender[] = [
  'namespace-controller',
  'socket-controllers',
  'socketio-decorator',
  'nest',
];

/** The typed RPC libraries, each with a client and a protocol of its own. */
export const rpcPeers: Contender[] = ['trpc', 'orpc', 'capnweb', 'birpc'];
