import { Manager } from 'socket.io-client';
import { createClient } from 'socket.io-driver/client';
import type { Snapshot } from '../backends/backend';
// Only the types cross over. None of the server's code is in the bundle.
import type { notifications as notificationsController } from '../controllers/notifications';
import type { settings as settingsController } from '../controllers/settings';
import { addNotice, onChange, showProblem, showSettings, showStatus } from './view';

const name =
  new URLSearchParams(location.search).get('name') ??
  `Tab ${Math.floor(Math.random() * 900) + 100}`;

// Both sockets share one connection, which is how `as()` knows that they are the same client.
const manager = new Manager();
const open = (namespace: string): ReturnType<Manager['socket']> =>
  manager.socket(namespace, { auth: { name } });
const notifications = createClient<typeof notificationsController>(open('/notifications'));
const settings = createClient<typeof settingsController>(open('/settings'), { timeout: 10_000 });

let newest: Snapshot | undefined;

function accept(snapshot: Snapshot): void {
  if (newest && snapshot.revision <= newest.revision) return;
  showSettings(snapshot.settings, newest?.settings);
  newest = snapshot;
}

notifications.on('notice', addNotice);
settings.on('data', accept);

settings.on('connect', () => {
  showProblem(undefined);
  settings.methods.load().then(accept, showProblem);
  settings.methods
    .whoami()
    .then((me) => showStatus(`${me.name} · process ${me.pid}`, true), showProblem);
});
settings.on('disconnect', () => showStatus('Reconnecting…', false));
settings.on('connect_error', (error) => {
  if (settings.socket.active) return;
  showStatus('Refused', false);
  showProblem(error);
});

onChange(async (changes) => {
  try {
    accept(await settings.methods.update(changes));
    showProblem(undefined);
  } catch (error) {
    showProblem(error as Error);
    if (newest) showSettings(newest.settings);
  }
});
