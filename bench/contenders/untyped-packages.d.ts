declare module 'socket.io-namespace-controller' {
  import type { Server, Socket } from 'socket.io';

  type Functions = Record<string, (...args: never[]) => unknown>;
  type Bound = Record<string, (...args: unknown[]) => unknown>;
  type Definition = { methods: Functions; emitters: Functions };

  export type ControllerSocket = Socket & { methods: Bound; emitters: Bound };
  export function driver(io: Server): (namespace: string, definition: Definition) => void;
}
