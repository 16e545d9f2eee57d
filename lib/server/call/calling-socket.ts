import type { Socket } from 'socket.io';
import type { Program } from '../program/program';
import type { DetachedCalls } from '../receipts/detached-calls';
import type { SocketCalls } from './socket-calls';

/** What a call needs to know of the socket that it came from. */
export interface CallingSocket {
  readonly socket: Socket;
  readonly namespace: string;
  readonly program: Program;
  readonly calls: SocketCalls;
  readonly detachedCalls: DetachedCalls;
  readonly contextName: string | undefined;
  /** The last context switch that was asked for, until it is done. */
  readonly switching: Promise<void> | undefined;
  readonly isShuttingDown: boolean;
  report(error: unknown, event: string): void;
}
