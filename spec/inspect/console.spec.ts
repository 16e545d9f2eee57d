import express from 'express';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { createConsole } from 'socket.io-driver/inspect';
import { afterTest } from '../support/loopback';
import { startDriver } from '../support/serve';
import { idleServer } from './support';

// What the page does in a browser is in spec/system/console.spec.ts.

async function listen(handler) {
  const http = createServer(handler);
  await once(http.listen(0, '127.0.0.1'), 'listening');
  afterTest(() => http.close().closeAllConnections());
  return `http://127.0.0.1:${(http.address() as any).port}`;
}

async function dataAt(url: string) {
  const html = await (await fetch(url)).text();
  return JSON.parse(/<script id="data"[^>]*>(.*?)<\/script>/s.exec(html)![1]);
}

test('the page is one response, under a policy that allows nothing from elsewhere', async () => {
  const response = await fetch(await listen(createConsole(idleServer().io)));
  expect(response.headers.get('content-type')).toBe('text/html; charset=utf-8');
  expect(response.headers.get('cache-control')).toBe('no-store');
  const policy = response.headers.get('content-security-policy');
  expect(policy).toMatch(/^default-src 'none'; script-src 'sha256-\S+'; style-src 'sha256-\S+'; /);
  expect(policy).toContain("connect-src 'self';");
  const html = await response.text();
  expect(html.match(/<\/script|<!--/gi)).toEqual(['</script', '</script']);
  expect(html).toContain('Permission is hereby granted');
  expect(html.replace(/<script>.*/s, '').match(/(src|href)="[^"]*"/g)).toEqual(['href="data:,"']);
});

test("under Express, it answers at its own path, behind the application's middleware", async () => {
  const app = express();
  const requireKey = (request, response, next) =>
    request.query.key ? next() : response.sendStatus(401);
  app.use('/admin/api', requireKey, createConsole(idleServer().io, { title: 'Mine' }));
  const url = await listen(app);
  expect((await fetch(`${url}/admin/api`)).status).toBe(401);
  expect((await fetch(url)).status).toBe(404);
  for (const path of ['/admin/api', '/admin/api/']) {
    expect((await dataAt(`${url}${path}?key=1`)).title).toBe('Mine');
  }
});

test('it follows the controllers, and their text cannot end the script element', async () => {
  const { io, setup } = idleServer();
  const url = await listen(createConsole(io));
  expect((await dataAt(url)).namespaces).toEqual([]);
  const description = '</script><!-- $& <script>';
  const handle = setup('/a', { description, methods: { ping() {}, _secret() {} } });
  const data = await dataAt(url);
  expect(data.namespaces).toEqual([
    { label: '/a', kind: 'fixed', description, methods: [{ name: 'ping' }], events: [] },
  ]);
  const json = await fetch(url, { headers: { Accept: 'application/json' } });
  expect(await json.json()).toEqual(data);
  await handle.remove();
  expect((await dataAt(url)).namespaces).toEqual([]);
});

test('it only reads', async () => {
  const url = await listen(createConsole(idleServer().io));
  expect((await fetch(url, { method: 'POST' })).status).toBe(405);
  expect((await fetch(url, { method: 'HEAD' })).status).toBe(200);
});

test('it adds nothing to the server until it is mounted', async () => {
  const { io, http } = await startDriver();
  const listeners = http.listeners('request');
  createConsole(io);
  expect(http.listeners('request')).toEqual(listeners);
  expect([...io._nsps.keys()]).toEqual(['/']);
});

test.each([
  [{ url: "http://a; script-src 'unsafe-inline'" }, '"options.url" must be an origin'],
  [{ url: 'http://a/socket.io' }, '"options.url" must be an origin'],
  [{ path: 'socket.io' }, '"options.path" must be a path'],
  [{ auth: {} }, '"options.auth" is not a known key'],
])('a mistake is named: %j', (options, message) => {
  expect(() => createConsole(idleServer().io, options)).toThrow(`createConsole(): ${message}`);
});
