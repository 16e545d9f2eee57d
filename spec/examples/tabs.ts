import { Manager } from 'socket.io-client';
import { createClient } from 'socket.io-driver/client';
import { afterTest, disconnectAfterTest } from '../support/loopback';
import { launch } from './launch';

/** The running example. It is killed after the test. */
export async function startExample(...args: Parameters<typeof launch>) {
  const example = launch(...args);
  afterTest(() => example.stop());
  return { ...example, url: await example.address() };
}

/** What the page does, without a browser. */
export async function openTab(url: string, name: unknown, options = {}) {
  const manager = new Manager(url, { reconnection: false, ...options });
  const [notifications, settings] = ['/notifications', '/settings'].map((namespace) =>
    createClient(manager.socket(namespace, { auth: { name } })),
  ) as any[];
  for (const { socket } of [notifications, settings]) disconnectAfterTest(socket);

  const checks = new Set<() => void>();
  const changed = () => checks.forEach((check) => check());
  const accept = (snapshot) => {
    if (snapshot.revision > tab.newest.revision) tab.newest = snapshot;
    changed();
    return snapshot;
  };
  const tab = {
    socket: settings.socket,
    methods: settings.methods,
    pid: 0,
    notices: [] as string[],
    newest: { revision: 0, settings: {} as any },
    update: (changes) => settings.methods.update(changes).then(accept),
    /** Resolves once `condition` holds, which is asked again after each event. */
    until: (condition: () => unknown) =>
      new Promise<void>((resolve) => {
        checks.add(() => condition() && resolve());
        changed();
      }),
    notified: (text: string) => tab.until(() => tab.notices.includes(text)),
  };
  notifications.on('notice', (text) => (tab.notices.push(text), changed()));
  settings.on('data', accept);
  tab.pid = (await settings.methods.whoami()).pid;
  accept(await settings.methods.load());
  await tab.notified('You joined');
  return tab;
}
