import { afterTest } from '../support/loopback';
import { clusterCases, startCluster } from './cluster-cases';

jest.setTimeout(60_000);

clusterCases(() => ({}));

test('on SIGTERM a worker refuses new calls, answers the running one, and says who left', async () => {
  const { example, a, b } = await startCluster({}, { transports: ['websocket'] });
  // The primary holds the settings, so an update keeps running while it is paused.
  example.child.kill('SIGSTOP');
  afterTest(() => example.child.kill('SIGCONT'));
  const running = a.update({ title: 'Last words' });
  await a.methods.whoami();

  process.kill(a.pid, 'SIGTERM');
  let refusal;
  while (refusal?.code !== 'DISCONNECTED') refusal = await a.methods.whoami().catch((e) => e);
  expect(refusal.message).toBe('The server is shutting down');

  example.child.kill('SIGCONT');
  expect((await running).settings.title).toBe('Last words');
  await b.notified('A left');
  expect(b.newest.settings.title).toBe('Last words');
});
