import { Manager } from 'socket.io-client';
import { type Client, type ClientStatus, createClient } from '../../client';
import { isRecord } from '../../helpers/records';
import { BATCH_EVENT } from '../../protocol/frames';
import type { PageData } from '../description';
import { find } from './dom';
import type { EventLog } from './event-log';
import { failureView, InputError, isFailure, parseJson } from './values';

const STATUS_TEXTS: Record<ClientStatus, string> = {
  connecting: 'Connecting to',
  connected: 'Connected to',
  reconnecting: 'Reconnecting to',
  refused: 'Refused by',
  closed: 'Not connected',
};

function readAuth(): object {
  const auth = parseJson(
    find<HTMLTextAreaElement>('#auth').value.trim() || '{}',
    'Auth is not JSON',
  );
  if (isRecord(auth)) return auth;
  throw new InputError('Auth must be an object, such as { "token": "…" }');
}

/** The page's one socket, and the parts of the page that show how it stands. */
export class Connection {
  #client: Client | undefined;

  constructor(
    private readonly log: EventLog,
    private readonly onConnect: () => void,
  ) {
    this.#showStatus('');
  }

  /** Whether it is connected, or trying to be. */
  get isOpen(): boolean {
    return !['closed', 'refused'].includes(this.#client?.status ?? 'closed');
  }

  /** Throws unless it is connected. */
  requireClient(): Client {
    if (this.#client?.status === 'connected') return this.#client;
    throw new InputError('Connect first.');
  }

  open({ url, path, transports }: PageData, name: string): void {
    const auth = readAuth();
    this.close();
    const manager = new Manager(url ?? location.origin, {
      path,
      // A WebSocket needs neither sticky sessions nor CORS, so it goes first.
      transports: ['websocket', 'polling'].filter((it) => transports.includes(it)),
      tryAllTransports: true,
    });
    const socket = manager.socket(name, { auth });
    this.#client = createClient(socket);
    this.#client.onStatus(() => this.#showStatus(name));
    this.#showStatus(name);

    socket.onAny((event: unknown, ...args: unknown[]) => {
      if (event !== BATCH_EVENT) this.log.addEvent(String(event), args);
    });
    socket.on('connect', () => {
      this.showProblem(undefined);
      this.log.addNote(`Connected to ${name}`);
      this.onConnect();
    });
    socket.on('disconnect', (reason) => this.log.addNote(`Disconnected: ${reason}`));
    socket.on('connect_error', ({ message, data }: Error & { data?: unknown }) => {
      const server = `${url ?? location.origin}${path}`;
      if (socket.active) this.showProblem({ message: `Cannot reach ${server}: ${message}` });
      else this.showProblem(isFailure(data) ? data : { message, details: data });
    });
  }

  close(): void {
    this.#client?.socket.disconnect();
    this.#client?.dispose();
    this.#client = undefined;
    this.showProblem(undefined);
    this.#showStatus('');
  }

  showProblem(problem: unknown): void {
    find('#refusal').replaceChildren(problem ? failureView(problem) : '');
  }

  #showStatus(name: string): void {
    const status = this.#client?.status ?? 'closed';
    find('#status').className = status;
    find('#status').textContent = `${STATUS_TEXTS[status]}${status === 'closed' ? '' : ` ${name}`}`;
    find('#connect').textContent = this.isOpen ? 'Disconnect' : 'Connect';
    find('#connect').classList.toggle('primary', !this.isOpen);
  }
}
