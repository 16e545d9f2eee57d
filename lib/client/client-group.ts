import type { Socket } from 'socket.io-client';
import { getOrMake } from '../helpers/collections';
import { Credentials } from './credentials';
import type { Report } from './listening';
import type { Owner } from './requests/request';
import { RequestTracker } from './requests/request-tracker';
import { SocketStatus } from './status';

const groups = new WeakMap<Socket, ClientGroup>();

/** The clients of one socket, and what they share for as long as there is one. */
export class ClientGroup {
  readonly status: SocketStatus;
  readonly requests: RequestTracker;
  #socket: Socket;
  #credentials: Credentials;
  /** The newest is first. */
  #owners: Owner[] = [];

  /** Hands an error that has no call to fail to the newest `onError`. */
  readonly report: Report = (error) => {
    const onError = this.#owners.find((owner) => owner.onError)?.onError;
    if (onError) onError(error);
    else console.error('socket.io-driver:', error);
  };

  private constructor(socket: Socket) {
    this.#socket = socket;
    this.#credentials = new Credentials(socket, this.report);
    this.status = new SocketStatus(socket, {
      disconnected: (event, cause) => this.requests.disconnected(event, cause),
      changed: () => this.#tellWatchers(),
    });
    this.requests = new RequestTracker(socket, {
      report: this.report,
      describeStatus: () => this.status.describe(),
      mustWait: () => this.#credentials.areOutdated,
    });
  }

  static join(socket: Socket, owner: Owner): ClientGroup {
    const group = getOrMake(groups, socket, () => new ClientGroup(socket));
    group.#owners.unshift(owner);
    return group;
  }

  leave(owner: Owner): void {
    this.requests.cancelAllOf(owner);
    this.#owners = this.#owners.filter((other) => other !== owner);
    if (this.#owners.length) return;
    groups.delete(this.#socket);
    this.#credentials.stop();
    this.status.stop();
    this.requests.stop();
  }

  #tellWatchers(): void {
    for (const owner of [...this.#owners]) owner.watchers.forEach((tell) => tell());
  }
}
