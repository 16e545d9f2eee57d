import type { Namespace } from 'socket.io';
import { listOf, type OneOrMany } from '../../definition/shape';
import { disconnected } from '../support/failures';

/** Whom an event goes to: the part of Socket.IO's broadcast operator that emitters use. */
export interface Audience {
  emit(event: string, ...args: unknown[]): unknown;
  emitWithAck(event: string, ...args: unknown[]): Promise<unknown>;
  to(rooms: string | string[]): Audience;
  except(rooms: string | string[]): Audience;
  timeout(timeout: number): Audience;
  compress(compress: boolean): Audience;
  readonly volatile: Audience;
  readonly local: Audience;
}

/** No one. To Socket.IO, an empty list of rooms means everyone. */
class Nobody implements Audience {
  /** With `asSocket`, it acknowledges as one absent socket does, else as an empty room does. */
  constructor(
    private readonly asSocket: boolean,
    private readonly timed = false,
  ) {}

  emit(_event: string, ...args: unknown[]): boolean {
    const ack = args.at(-1);
    if (typeof ack !== 'function') return true;
    if (!this.asSocket) queueMicrotask(() => ack(null, []));
    else if (this.timed) queueMicrotask(() => ack(absent()));
    return true;
  }

  emitWithAck(): Promise<unknown> {
    return this.asSocket ? Promise.reject(absent()) : Promise.resolve([]);
  }

  timeout(): Audience {
    return new Nobody(this.asSocket, true);
  }

  to = (): Audience => this;
  in = this.to;
  except = this.to;
  compress = this.to;
  readonly volatile: Audience = this;
  readonly local: Audience = this;
}

function absent(): Error {
  return disconnected('The client is not connected to that namespace');
}

export const EMPTY_ROOM: Audience = new Nobody(false);
export const ABSENT_SOCKET: Audience = new Nobody(true);

export function everyoneIn(namespace: Namespace): Audience {
  return namespace.except([]) as unknown as Audience;
}

export function membersOf(everyone: Audience, rooms: OneOrMany<string>): Audience {
  const list = listOf(rooms);
  return list.length ? everyone.to([...list]) : EMPTY_ROOM;
}
