import type { Socket } from 'socket.io-client';
import type { Unchecked } from '../definition/shape';
import { ControllerError } from '../protocol/errors';
import { attempt } from '../helpers/thenable';
import { ClientGroup } from './client-group';
import type { CallOptions, Client, ClientOptions } from './client-types';
import { clients, ORIGINAL } from './copies';
import type { Stop } from './listening';
import { LocalController, type LocalDefinition } from './local-controller';
import { checkOptions } from './options';
import { OwnListeners } from './own-listeners';
import { remoteFunctions } from './remote';
import { call } from './requests/call';
import type { CallSettings, Owner } from './requests/request';
import type { RequestTracker } from './requests/request-tracker';
import { stream } from './requests/stream';
import { checkSocket } from './socket-io-internals';
import type { ClientStatus } from './status';

interface Remote {
  methods: object;
  streams: object;
}

function remoteFor(tracker: RequestTracker, settings: CallSettings): Remote {
  return {
    methods: remoteFunctions((name, args) => call(tracker, settings, name, args)),
    streams: remoteFunctions((name, args) => stream(tracker, settings, name, args)),
  };
}

/**
 * Wraps a `socket.io-client` socket in the types of the controller that it talks to.
 *
 * @example
 * const settings = createClient<typeof settingsController>(io('/settings'), { timeout: 10_000 });
 * await settings.methods.update({ theme: 'dark' });
 * settings.on('data', render);
 */
export function createClient<Controller = unknown>(
  socket: Socket<Unchecked, Unchecked>,
  options: ClientOptions<Controller> = {},
): Client<Controller> {
  checkSocket(socket);
  checkOptions(options, ['timeout', 'batch', 'retry', 'controller', 'onError']);
  const { timeout = 30_000, batch = true, retry, controller, onError } = options;
  if (controller) checkOptions(controller, ['methods', 'contexts']);
  const owner: Owner = { onError, watchers: new Set() };
  const group = ClientGroup.join(socket, owner);
  const settings: CallSettings = { owner, timeout, batch, retry };
  const listeners = new OwnListeners(socket);

  const listening = (method: 'on' | 'once' | 'off') => (event: string, listener: () => void) => {
    if (!owner.disposal) listeners[method](event, listener);
    return client;
  };
  const dispose = (): void => {
    if (!clients.delete(dispose)) return;
    owner.disposal = new ControllerError('DISCONNECTED', 'The client was disposed of');
    stops.forEach((stop) => stop());
    owner.watchers.forEach((tell) => tell());
  };
  // A plain object of closures, so that it can be taken apart, or put behind a framework's proxy.
  const client = {
    socket,
    ...remoteFor(group.requests, settings),
    with(own: CallOptions) {
      checkOptions(own, ['timeout', 'signal', 'retry', 'window', 'cursor']);
      return remoteFor(group.requests, {
        ...settings,
        ...own,
        timeout: own.timeout ?? timeout,
        retry: own.retry ?? retry,
      });
    },
    on: listening('on'),
    once: listening('once'),
    off: listening('off'),
    get status(): ClientStatus {
      return owner.disposal ? 'closed' : group.status.current;
    },
    get refusal(): ControllerError | undefined {
      return owner.disposal ? undefined : group.status.refusal;
    },
    onStatus(listener: (status: ClientStatus) => unknown): Stop {
      let last = client.status;
      const tell = (): void => {
        const { status } = client;
        if (status === last) return;
        last = status;
        attempt(() => listener(status), group.report);
      };
      owner.watchers.add(tell);
      return () => owner.watchers.delete(tell);
    },
    dispose,
    [ORIGINAL]: (): unknown => client,
    contextName: undefined,
    switchContext: (name: string | undefined) => local.switchContext(name),
  };
  const definition = controller as LocalDefinition | undefined;
  const local: LocalController = new LocalController(definition, client, group.report);
  // Whatever else is to end with the client, such as a presence watcher, adds itself to these.
  const stops = new Set<Stop>([
    () => group.leave(owner),
    () => listeners.removeAll(),
    () => local.stop(),
  ]);
  clients.set(dispose, [stops, group.report]);
  return client as unknown as Client<Controller>;
}
