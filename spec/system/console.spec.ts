import express from 'express';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { Browser, Page } from 'playwright-core';
import { Server } from 'socket.io';
import { ControllerError, currentCall, driver, richValues } from 'socket.io-driver';
import { createConsole } from 'socket.io-driver/inspect';
import { live, wake } from 'socket.io-driver/realtime';
import { z } from 'zod';
import { launch } from '../examples/launch';
import { launchChromium } from '../support/chromium';
import { afterTest, deferred } from '../support/loopback';
import { newDatabase, startChat } from './chat/support';

jest.setTimeout(90_000);

const HTML = '<img src=x onerror="window.ran=1"></script><b id="injected">x</b>';

let browser: Browser;
beforeAll(async () => void (browser = await launchChromium()));
afterAll(() => browser.close());

async function listen(http) {
  await once(http.listen(0, '127.0.0.1'), 'listening');
  afterTest(() => http.close().closeAllConnections());
  return `http://127.0.0.1:${http.address().port}`;
}

/** The page, and what a user does on it. An exception or a breach of its policy fails the test. */
async function visit(url: string) {
  const page: Page = await browser.newPage();
  const [problems, requests]: string[][] = [[], []];
  page.on('pageerror', (error) => problems.push(error.message));
  page.on(
    'console',
    (it) => /Content.Security|Trusted/i.test(it.text()) && problems.push(it.text()),
  );
  page.on('request', (request) => requests.push(request.url()));
  afterTest(async () => {
    await page.close();
    expect(problems).toEqual([]);
  });
  await page.goto(url);
  const press = (name: string) => page.getByRole('button', { name, exact: true }).click();
  const sees = (selector: string, hasText: string | RegExp) =>
    page.locator(selector, { hasText }).first().waitFor();
  return {
    page,
    requests,
    press,
    sees,
    textOf: (selector: string) => page.locator(selector).innerText(),
    choose: (text: string) => page.locator('#methods li', { hasText: text }).click(),
    connect: () => press('Connect').then(() => sees('#status', 'Connected to')),
  };
}

/** The console of one controller, under Express. */
async function open(definition, namespace: string | RegExp = '/a', serverOptions = {}) {
  const app = express();
  const http = createServer(app);
  const io = new Server(http, { cleanupEmptyChildNamespaces: true, ...serverOptions });
  afterTest(() => io.engine.close());
  const setup: any = driver(io, { onError() {} });
  const handle = setup(namespace, definition);
  app.use('/dev/console', createConsole(io));
  const url = await listen(http);
  return { io, setup, handle, url, ...(await visit(`${url}/dev/console`)) };
}

test('rich values are shown and sent', async () => {
  const { page, press, sees, textOf, connect } = await open({
    extends: [richValues],
    methods: {
      next: {
        input: [z.date(), z.set(z.bigint())],
        handler: (at, ids) => new Map([...ids].map((id) => [id + 1n, at])),
      },
    },
  });
  await connect();
  expect(await textOf('.types')).toMatch('Date, Set<bigint>');
  await press('Call');
  await sees('.result', /new Map.*2n.*new Date/s);
  await page.locator('.editor').fill('new Date("2026-03-04"), new Set([9007199254740992n])');
  await press('Call');
  await sees('.result', /9007199254740993n,\s+new Date\("2026-03-04T00:00:00.000Z"\)/);
});

test('a refusal, a call with the example, and an invalid input', async () => {
  const { page, press, sees, textOf, connect, requests, url } = await open(
    {
      guard(socket) {
        if (socket.handshake.auth.token !== 's3cret') throw new ControllerError('NO_KEY', 'Who?');
      },
      methods: {
        book: {
          description: 'Books seats',
          input: [z.object({ email: z.email() }), z.int().min(2)],
          handler(this: any, { email }, seats) {
            return { email, seats, room: this.params.room };
          },
        },
      },
    },
    '/rooms/:room{/:floor}',
  );
  await sees('#method', /Books seats.*{ email: string \(email\) }, integer/s);
  await press('Call');
  await sees('.result', 'Connect first');

  await page.getByLabel('room parameter').fill('a b/c');
  await page.getByLabel('Auth').fill('{ token');
  await press('Connect');
  await sees('#refusal', 'Auth is not JSON');
  await page.getByLabel('Auth').fill('');
  await press('Connect');
  await sees('#refusal', 'NO_KEY Who?');
  await sees('#status', 'Refused');

  await page.getByLabel('Auth').fill('{ "token": "s3cret" }');
  await connect();
  expect(await textOf('#refusal')).toBe('');
  await press('Call');
  await sees('.outcome', /Answered in [\d,]+ ms/);
  const answer = JSON.parse(await textOf('.result'));
  expect(answer).toEqual({ email: 'name@example.com', seats: 2, room: 'a b/c' });

  await page.getByLabel('Arguments').fill('{ "email": 1 }, 2');
  await press('Call');
  await sees('.result .code', 'INVALID_INPUT');
  expect(JSON.parse(await textOf('.result pre'))).toMatchObject([{ path: [0, 'email'] }]);
  await page.getByLabel('Arguments').fill('{');
  await press('Call');
  await sees('.result', 'The arguments are not JSON');

  expect(new Set(requests)).toEqual(new Set([`${url}/dev/console`]));
  expect(await page.context().storageState()).toEqual({ cookies: [], origins: [] });
  expect(await page.evaluate('sessionStorage.length')).toBe(0);
  await page.reload();
  expect(await page.getByLabel('Auth').inputValue()).toBe('');
});

test('a stream shows its items as they come, goes on behind another method, and stops', async () => {
  const [released, stopped] = [deferred(), deferred()];
  const { page, press, sees, choose, connect } = await open({
    methods: {
      release: () => released.resolve(),
      async *count() {
        const { signal } = currentCall();
        yield 'first';
        await released.promise;
        for (let n = 2; n <= 700; n++) yield n;
        stopped.resolve(await once(signal, 'abort'));
      },
    },
  });
  await connect();
  await press('Start');
  await sees('.items', 'first');
  await choose('release');
  await press('Call');
  await sees('.outcome', 'Answered, with no value');
  await choose('count');
  await sees('.outcome', '700 items');
  await press('Stop');
  await stopped.promise;
  await sees('.outcome', /Stopped after .* 700 items, the last 500 shown/);
  expect(await page.locator('.items li').count()).toBe(500);
});

test('a live value shows its current value, until it is stopped', async () => {
  const db = { text: 'first', isDown: false };
  const read = () => (db.isDown ? Promise.reject(new Error('Down')) : { text: db.text });
  const { press, sees, textOf, connect, handle } = await open({
    methods: { note: live({ read }) },
  });
  const write = (change) => (Object.assign(db, change), wake(handle.namespace, 'note'));
  await connect();
  await press('Watch');
  await sees('.result', 'first');
  await write({ isDown: true });
  await sees('.outcome', 'Stale');
  await write({ isDown: false, text: HTML });
  await sees('.outcome', 'Live');
  await press('Stop');
  await sees('.outcome', 'Stopped');
  expect(JSON.parse(await textOf('.result'))).toEqual({ text: HTML });
});

test('a plain function that returns a stream is not run again unasked', async () => {
  async function* failing() {
    yield 'one';
    throw new ControllerError('BROKEN', 'Midway');
  }
  const words = jest.fn(() => failing());
  const { press, sees, connect } = await open({ methods: { words } });
  await connect();
  await press('Call');
  await sees('.result', 'This method returns a stream');
  expect(words).toHaveBeenCalledTimes(1);
  await press('Start');
  await sees('.result', 'BROKEN Midway');
  await sees('.items', 'one');
});

test('what the server sends stays text', async () => {
  const { io, page, press, sees, textOf, connect } = await open({
    description: HTML,
    events: { [HTML]: z.literal(HTML) },
    methods: {
      [HTML]: {
        description: HTML,
        input: z.literal(HTML),
        handler() {
          throw new ControllerError(HTML, HTML, HTML);
        },
      },
    },
  });
  await connect();
  await press('Call');
  await sees('.result', HTML);
  io.of('/a').emit(HTML, HTML, Buffer.alloc(3));
  await sees('#log li', `${HTML} ${JSON.stringify(HTML)}, "<3 bytes>"`);
  for (const it of ['#about', '#methods', '.description']) expect(await textOf(it)).toBe(HTML);
  expect(await page.locator('img, #injected').count()).toBe(0);
  expect(await page.evaluate('window.ran')).toBeUndefined();
});

test('the log is bounded, and can be filtered and cleared', async () => {
  const { io, page, press, sees, connect } = await open({});
  await connect();
  for (let n = 1; n <= 2000; n++) io.of('/a').emit(n % 100 ? 'tick' : 'Bell', n);
  io.of('/a').emit('long', 'x'.repeat(100_000));
  await sees('#log li', /^.{5000,5100}more characters\)$/);
  expect(await page.locator('#log li').count()).toBe(500);
  const hiddenBelow = (it) => it.scrollHeight - it.scrollTop - it.clientHeight;
  expect(await page.locator('#log').evaluate(hiddenBelow)).toBeLessThan(2);
  await page.getByLabel('Filter events').fill('bell');
  io.of('/a').emit('tick');
  io.of('/a').emit('Bell', 'last');
  await sees('#log li', 'last');
  expect(await page.locator('#log li:visible').count()).toBe(6);
  await press('Clear');
  expect(await page.locator('#log li').count()).toBe(0);
});

test('500 methods, by keyboard alone, in light and dark', async () => {
  const names = Array.from({ length: 500 }, (_, index) => `method${index + 100}`);
  const method = (name) => ({ input: z.int(), handler: (n) => `${name} got ${n}` });
  const { page, sees, textOf } = await open({
    methods: Object.fromEntries(names.map((name) => [name, method(name)])),
  });
  const keys = async (...all: string[]) => {
    for (const key of all) await page.keyboard.press(key);
  };
  expect(await page.locator('#methods li').count()).toBe(500);
  await keys('Tab', 'Tab', 'Tab', 'Enter');
  await sees('#status', 'Connected to');
  await keys('/', '5', '9', 'ArrowDown');
  expect([await textOf('#count'), await textOf('.name')]).toEqual(['15 of 500', 'method259']);
  await keys('Tab', 'End', 'Enter', 'Control+a', '7', 'Control+Enter');
  await sees('.result', 'method599 got 7');

  const background = () => page.evaluate('getComputedStyle(document.body).backgroundColor');
  const light = await background();
  await page.emulateMedia({ colorScheme: 'dark' });
  expect(await background()).not.toBe(light);
});

test("a RegExp, a custom path, polling, contexts, '*' and a callback", async () => {
  const { page, press, sees, choose, connect } = await open(
    {
      connected: (socket) => socket.switchContext('lobby'),
      methods: { '*': (event) => `got ${event}`, old: (answer) => answer('one', 'two') },
      contexts: { lobby: { methods: { start: () => 'started' } } },
    },
    /^\/team-\d+$/,
    { path: '/live', transports: ['polling'] },
  );
  expect(await page.locator('#parameters input').inputValue()).toBe('/team-1');
  await page.locator('#parameters input').fill('/other');
  await press('Connect');
  await sees('#refusal', '/other does not match');
  await page.locator('#parameters input').fill('team-7');
  await connect();

  await page.getByLabel('Event name').fill('anything');
  await press('Call');
  await sees('.result', 'got anything');
  await choose('in lobby');
  await press('Call');
  await sees('.result', 'started');
  await choose('old');
  await page.getByLabel('Send as').selectOption('plain');
  await press('Emit');
  await sees('.result', '"one""two"');
});

test('it follows a controller that is replaced, and disconnects', async () => {
  const { io, setup, handle, press, sees, connect } = await open({ methods: { before() {} } });
  await connect();
  await handle.remove();
  setup('/a', { methods: { after: () => 'new' } });
  await sees('.name', 'after');
  await press('Call');
  await sees('.result', 'new');
  const left = once([...io.of('/a').sockets.values()][0] as any, 'disconnect');
  await press('Disconnect');
  await left;
  await sees('#status', 'Not connected');
});

test('on a port of its own, with `url`', async () => {
  const { io, url } = await open({ methods: { ping: () => 'pong' } });
  const { press, sees, connect } = await visit(
    await listen(createServer(createConsole(io, { url }))),
  );
  await connect();
  await press('Call');
  await sees('.result', 'pong');
});

test('the settings example prints the address of its console', async () => {
  const example = launch('start');
  afterTest(() => example.stop());
  const { page, press, sees, choose, connect } = await visit(
    (await example.printed(/(http:\S+\/console)/))[0],
  );
  await page.getByLabel('Namespace').selectOption('/settings');
  await page.getByLabel('Auth').fill('{ "name": "Console" }');
  await connect();
  await choose('update');
  await press('Call');
  await sees('.result', '"revision"');
});

test('the chat example has a console, and gives it a token', async () => {
  const chat = await startChat({ DATABASE: newDatabase() });
  const address = `${chat.url}/console`;
  const { page, press, sees, choose, connect } = await visit(address);
  await page.getByLabel('room parameter').fill('general');
  await page.getByLabel('Auth').fill(await (await fetch(`${address}/auth`)).text());
  await connect();
  await choose('messages');
  await press('Start');
  await choose('send');
  await press('Call');
  await sees('.outcome', 'Answered');
  await choose('messages');
  await sees('.items', '"author":"Console"');
  expect(chat.output.stdout).toContain(address);
}, 240_000);
