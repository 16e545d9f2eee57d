/** Each is served by the file of this folder that `file` names. */
export const contenders = {
  empty: { label: 'Empty namespace', file: 'empty' },
  hand: { label: 'Hand-written', file: 'hand-written' },
  control: { label: 'Hand-written again (control)', file: 'hand-written' },
  driver: { label: 'socket.io-driver', file: 'driver' },
  classes: { label: 'socket.io-driver, classes', file: 'driver-classes' },
  'namespace-controller': { label: 'socket.io-namespace-controller', file: 'namespace-controller' },
  'socket-controllers': { label: 'socket-controllers', file: 'socket-controllers' },
  'socketio-decorator': { label: '@admandev/socketio-decorator', file: 'socketio-decorator' },
  nest: { label: 'NestJS gateway', file: 'nest' },
} as const;

export type Contender = keyof typeof contenders;

export const peers: Contender[] = [
  'namespace-controller',
  'socket-controllers',
  'socketio-decorator',
  'nest',
];
