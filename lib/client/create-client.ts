import type { Socket } from 'socket.io-client';
import type { Unchecked } from '../definition/shape';
import { ControllerError } from '../protocol/errors';
import { attempt } from '../protocol/thenable';
import { call } from './call';
import { Caller } from './caller';
import type { CallOptions, Client, ClientOptions } from './client-types';
import { getOrMake } from './copies';
import { disposals, onDispose } from './disposal';
import type { Stop } from './listening';
import { LocalController, type LocalDefinition } from './local-controller';
import { checkOptions } from './options';
import { ownListeners } from './own-listeners';
import type { CallSettings, Owner } from './request';
import type { ClientStatus } from './status';
import { stream } from './stream';

/** Two clients of one socket must not give two calls the same id. */
const callers = new WeakMap<Socket, Caller>();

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
  if (!socket?.io) throw new TypeError('createClient() takes a socket of socket.io-client');
  checkOptions(options, ['timeout', 'batch', 'retry', 'controller', 'onError']);
  const { timeout = 30_000, batch = true, retry, controller, onError } = options;
  if (controller) checkOptions(controller, ['methods', 'contexts']);
  const caller = getOrMake(callers, socket, () => new Caller(socket));
  const owner: Owner = { onError };
  const settings: CallSettings = { owner, timeout, batch, retry };
  const listeners = ownListeners(socket);
  const stops = new Set<Stop>([caller.join(owner), listeners.clear]);

  const listening = (method: 'on' | 'once' | 'off') => (event: string, listener: () => void) => {
    if (!owner.disposal) listeners.change(method, event, listener);
    return client;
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
      return owner.disposal ? 'closed' : caller.status.current;
    },
    onStatus(listener: (status: ClientStatus) => unknown): Stop {
      let last = client.status;
      const tell = (): void => {
        if (last !== (last = client.status)) attempt(() => listener(last), caller.report);
      };
      const stop = (): void => void caller.status.listeners.delete(tell);
      caller.status.listeners.add(tell);
      const forget = onDispose(client, () => (stop(), tell()));
      return () => (stop(), forget());
    },
    dispose(): void {
      if (!disposals.delete(client.dispose)) return;
      owner.disposal = new ControllerError('DISCONNECTED', 'The client was disposed of');
      for (const stop of stops) stop();
    },
    get contextName() {
      return local.contextName;
    },
    switchContext: (name: string | undefined) => local.switchContext(name),
  };
  disposals.set(client.dispose, stops);
  const definition = (controller ?? {}) as LocalDefinition;
  const local: LocalController = new LocalController(definition, client, caller.report);
  if (controller) for (const stop of local.attach(socket)) stops.add(stop);
  return client as unknown as Client<Controller>;
}
