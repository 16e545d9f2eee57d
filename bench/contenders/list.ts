/** Each is served by the file of this folder that `file` names. */
export const contenders = {
  empty: { label: 'Empty namespace', file: 'empty' },
  hand: { label: 'Hand-written', file: 'hand-written' },
  control: { label: 'Hand-written again (control)', file: 'hand-written' },
  'hand-batched': { label: 'Hand-written, 32 calls as one event', file: 'hand-batched' },
  driver: { label: 'socket.io-driver', file: 'driver' },
  ungathered: { label: 'socket.io-driver, no gathering', file: 'driver' },
  retried: { label: 'socket.io-driver, retried calls', file: 'driver' },
  rich: { label: 'socket.io-driver, `richValues`', file: 'driver' },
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
  superjson: { label: 'tRPC with superjson', file: 'trpc-superjson' },
  'hand-row': { label: 'Hand-written: emit the changed row', file: 'hand-table' },
  'hand-list': { label: 'Hand-written: emit the whole list', file: 'hand-table' },
  'hand-reload': { label: 'Hand-written: tell clients to load again', file: 'hand-table' },
  live: { label: 'socket.io-driver', file: 'driver-table' },
  'trpc-live': { label: 'tRPC subscription of whole values', file: 'trpc-table' },
  colyseus: { label: 'Colyseus state patches', file: 'colyseus' },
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
