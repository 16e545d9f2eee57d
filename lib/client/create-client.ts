import type { Socket } from 'socket.io-client';
import type { Unchecked } from '../definition/shape';
import { ControllerError } from '../protocol/errors';
import { attempt } from '../helpers/thenable';
import type { CallOptions, Client, ClientOptions } from './client-types';
import { clients } from './copies';
import type { Stop } from './listening';
import { createLocalController, type LocalDefinition } from './local-controller';
import { checkOptions } from './options';
import { ownListeners } from './own-listeners';
import { call } from './requests/call';
import type { Caller } from './requests/caller';
import type { CallSettings, Owner } from './requests/request';
import { stream } from './requests/stream';
import { joinSocket } from './shared-socket';
import { checkSocket } from './socket-io-internals';
import type { ClientStatus } from './status';

function remoteFor(caller: Caller, settings: CallSettings): { methods: object; streams: object } {
  const proxy = (start: typeof call | typeof stream): object =>
    new Proxy(Object.create(null) as Record<string | symbol, unknown>, {
      // `await` and JSON.stringify look for these two, and must not call the server.
      get: (made, name) =>
        typeof name !== 'string' || name === 'then' || name === 'toJSON'
          ? undefined
          : (made[name] ??= (...args: unknown[]) => start(caller, settings, name, args)),
    });
  return { methods: proxy(call), streams: proxy(stream) };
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
  const [caller, report, leave] = joinSocket(socket, owner);
  const settings: CallSettings = { owner, timeout, batch, retry };
  const [changeListener, removeListeners] = ownListeners(socket);

  const listening = (method: 'on' | 'once' | 'off') => (event: string, listener: () => void) => {
    if (!owner.disposal) changeListener(method, event, listener);
    return client;
  };
  const dispose = (): void => {
    if (!clients.delete(dispose)) return;
    owner.disposal = new ControllerError('DISCONNECTED', 'The client was disposed of');
    stops.forEach((stop) => stop());
    owner.watchers.forEach((tell) => tell());
  };
  const client = {
    socket,
    ...remoteFor(caller, settings),
    with(own: CallOptions) {
      checkOptions(own, ['timeout', 'signal', 'retry', 'window', 'cursor']);
      return remoteFor(caller, {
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
      return owner.disposal ? 'closed' : caller.status()[0];
    },
    onStatus(listener: (status: ClientStatus) => unknown): Stop {
      let last = client.status;
      const tell = (): void => {
        if (last !== (last = client.status)) attempt(() => listener(last), report);
      };
      owner.watchers.add(tell);
      return () => owner.watchers.delete(tell);
    },
    dispose,
    contextName: undefined,
    switchContext: (name: string | undefined) => switchContext(name),
  };
  const [switchContext, ...detach] = createLocalController(
    controller as LocalDefinition | undefined,
    client,
    report,
  );
  const stops = new Set<Stop>([leave, removeListeners, ...detach]);
  clients.set(dispose, [stops, report]);
  return client as unknown as Client<Controller>;
}
