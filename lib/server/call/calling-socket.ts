import type { Socket } from 'socket.io';
import type { Program } from '../program/program';
import type { FrameSender, RetriedCalls } from './frames/frame-reply';
import type { SocketCalls } from './socket-calls';

/** What a call needs to know of the socket that it came from. */
export interface CallingSocket {
  readonly socket: Socket;
  readonly namespace: string;
  readonly program: Program;
  readonly calls: SocketCalls;
  readonly contextName: string | undefined;
  /** The last context switch that was asked for, until it is done. */
  readonly switching: Promise<void> | undefined;
  readonly isShuttingDown: boolean;
  report(error: unknown, event: string): void;
  /** Starts to keep receipts under the client's key, if the controller has a store and the key is sound. */
  keepReceipts(endpoint: FrameSender, key: unknown): RetriedCalls | undefined;
}
