import { afterTest, next } from '../support/loopback';
import { launch } from './launch';
import { openTab, startExample } from './tabs';

jest.setTimeout(60_000);

test('it serves the page and nothing else, with no server code in the bundle', async () => {
  const { url } = await startExample('start');
  const page = await fetch(`${url}/?name=x`);
  expect(page.headers.get('content-type')).toBe('text/html; charset=utf-8');
  const script = await (await fetch(`${url}/main.js`)).text();
  expect(script).toContain('function createClient');
  expect(script).not.toMatch(/defineController|REDIS_URL|zod/);
  for (const path of ['/server.ts', '/..%2fserver.ts', '//', '/constructor']) {
    expect((await fetch(url + path)).status).toBe(404);
  }
});

test('a change reaches the other tab, and both are notified', async () => {
  const { url } = await startExample('start');
  const [a, b] = [await openTab(url, 'A'), await openTab(url, 'B')];
  const { settings } = await a.update({ theme: 'dark' });
  expect(settings).toEqual({
    title: 'Team workspace',
    theme: 'dark',
    accent: 'indigo',
    volume: 40,
  });
  await a.notified('You set the theme to “dark”');
  await b.notified('A set the theme to “dark”');
  expect(b.newest).toEqual(a.newest);
  b.socket.io.engine.close();
  await a.notified('B left');
  expect(a.notices).toEqual(['You joined', 'B joined', 'You set the theme to “dark”', 'B left']);
});

test('the guard, the schema and the rate limit each refuse by name', async () => {
  const { url, output } = await startExample('start');
  for (const name of [undefined, ' ', 'x'.repeat(31), { name: 'A' }]) {
    await expect(openTab(url, name)).rejects.toMatchObject({ details: { code: 'UNAUTHORIZED' } });
  }
  const tab = await openTab(url, 'A');
  for (const changes of [{ volume: 101 }, { title: ' ' }, { revision: 1 }, {}, null]) {
    await expect(tab.update(changes)).rejects.toMatchObject({ code: 'INVALID_INPUT' });
  }
  expect(await tab.methods.load()).toEqual(tab.newest);

  const calls = Array.from({ length: 200 }, () => tab.methods.load());
  await expect(Promise.all(calls)).rejects.toMatchObject({ details: { limit: 'callsPerSecond' } });
  await Promise.allSettled(calls);
  expect(output.stderr).toBe('');
});

test.each(['SIGTERM', 'SIGINT'] as const)('%s ends it in good order', async (signal) => {
  const example = await startExample('start');
  const reason = next(
    (await openTab(example.url, 'A', { transports: ['websocket'] })).socket,
    'disconnect',
  );
  expect(await example.stop(signal)).toBe(0);
  expect(await reason).toBe('transport close');
  expect(example.output.stderr).toBe('');
});

test.each(['start', 'start:cluster'] as const)('%s names a bad or taken port', async (script) => {
  const { port } = new URL((await startExample('start')).url);
  for (const [PORT, message] of [
    ['http', 'PORT must be a whole number from 0 to 65535, but is "http"'],
    [port, `address already in use 127.0.0.1:${port}`],
  ]) {
    const example = launch(script, { PORT, WORKERS: '1' });
    afterTest(() => example.stop());
    expect(await example.ended).toBe(1);
    expect(example.output.stderr).toContain(message);
  }
});
