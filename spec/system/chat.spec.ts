import type { Browser } from 'playwright-core';
import { launchChromium } from '../support/chromium';
import { afterTest } from '../support/loopback';
import { startRedis } from '../support/redis';
import { joinChat, newDatabase, startChat } from './chat/support';
import { eventually } from './react/harness';
import { startNetwork } from './run-example';

// The first start installs the example's packages from the npm registry.

jest.setTimeout(240_000);

let browser: Browser;

beforeAll(async () => void (browser = await launchChromium()));
afterAll(() => browser?.close());

async function joinThroughNetwork(port: string, name: string) {
  const network = await startNetwork(port);
  return { ...(await joinChat(browser, network.url, name)), network, name };
}

test('two tabs end with the same messages, through a dropped network and a restart', async () => {
  const DATABASE = newDatabase();
  const first = await startChat({ DATABASE });
  const a = await joinThroughNetwork(first.port, 'A');
  const b = await joinThroughNetwork(first.port, 'B');
  const bothHave = async (...texts: string[]) => {
    for (const tab of [a, b]) await tab.hasMessages(...texts);
  };
  const stored = ['its answer is lost', 'its request is lost'];

  a.network.loses = 'answers';
  await a.send(stored[0]);
  await b.hasMessages(stored[0]);
  a.network.drop();
  await bothHave(stored[0]);

  b.network.loses = 'requests';
  await b.send(stored[1]);
  b.network.drop();
  await bothHave(...stored);

  a.network.loses = 'requests';
  await a.send('in doubt');
  await first.stop();
  for (const tab of [a, b]) await tab.has('reconnecting');
  a.network.drop();
  await b.send('written offline');
  await b.shows('.sending', 'written offline');
  await startChat({ DATABASE, PORT: first.port });
  await bothHave(...stored, 'written offline');
  await a.shows('.unknown .bubble', 'in doubt');
  expect(await a.page.textContent('.unknown')).toContain('This may not have been sent');
  await a.click('Send again');
  stored.push('written offline', 'in doubt');
  await bothHave(...stored);

  const numbered = ({ name }) => Array.from({ length: 8 }, (_, n) => `${name} ${n}`);
  await Promise.all(
    [a, b].map(async (tab) => {
      for (const [n, text] of numbered(tab).entries()) {
        await tab.send(text);
        if (n % 3 === 1) tab.network.drop();
      }
    }),
  );
  await eventually(async () => expect(await a.messages()).toHaveLength(stored.length + 16));
  const all = await a.messages();
  await bothHave(...all);
  for (const tab of [a, b]) {
    expect(all.filter((text) => text.startsWith(`${tab.name} `))).toEqual(numbered(tab));
    await tab.shows('.sending, .unknown, .refused', []);
  }
  await b.page.reload();
  await b.hasMessages(...all);
});

test('presence, rooms, the bot, HTML, renewal and signing out', async () => {
  const chat = await startChat({ DATABASE: newDatabase(), TOKEN_SECONDS: '6' });
  const html = '<img src=x onerror="window.ran=1"><b>bold</b>';
  const a = await joinChat(browser, chat.url, '<i>A</i>');
  let [tokens, handshakes] = [0, 0];
  a.page.on('request', (request) => {
    if (request.url().endsWith('/api/token')) tokens++;
    if (/socket\.io(?!.*sid=)/.test(request.url())) handshakes++;
  });
  const b = await joinChat(browser, chat.url, 'B');
  await b.shows('.online li', ['<i>A</i>', 'B']);

  await a.type('Hel');
  await b.shows('.typing', '<i>A</i> is typing…');
  await a.send(html);
  await b.hasMessages(html);
  await b.shows('.typing', '');

  await b.type('Who wrote bold?');
  await b.click('Ask bot');
  await b.page.locator('.reply', { hasText: html }).waitFor();
  await b.click('Close');
  await b.type(`${html} again`);
  await b.click('Ask bot');
  await b.page.locator('.reply', { hasText: 'looked' }).waitFor();
  await b.page.getByRole('button', { name: 'Stop' }).dispatchEvent('click');
  await b.page.getByText('Stopped.').waitFor();
  expect(await b.page.textContent('.reply')).not.toContain('stop me');
  for (const { page } of [a, b]) expect(await page.locator('img, b, i').count()).toBe(0);

  await b.page.getByRole('link', { name: 'random' }).click();
  await b.send('elsewhere');
  await b.hasMessages('elsewhere');
  await a.shows('.online li', '<i>A</i>');
  await b.click('Sign out');
  await b.signIn('C');
  await b.page.getByRole('link', { name: 'general' }).click();
  await b.send('as C');
  await a.hasMessages(html, 'as C');
  await a.shows('.byline strong', ['You', 'C']);

  await eventually(() => expect(tokens).toBeGreaterThan(1));
  expect(handshakes).toBe(0);
  await b.page.setViewportSize({ width: 320, height: 600 });
  expect(await b.page.evaluate('document.documentElement.scrollWidth')).toBe(320);

  const post = (path: string, body: string) =>
    fetch(`${chat.url}/api/${path}`, {
      method: 'POST',
      headers: { 'Content-Type': 'application/json' },
      body,
    }).then(({ status }) => status);
  expect(await post('sign-in', '{ "name": " " }')).toBe(400);
  expect(await post('sign-in', '{')).toBe(400);
  expect(await post('token', '{ "refreshToken": "made up" }')).toBe(401);
  await chat.stop('SIGTERM');
  expect(chat.output.stderr).not.toMatch(/Error|socket\.io-driver:/);
});

test('with REDIS_URL, two nodes are one chat, and a send outlives its node', async () => {
  const redis = await startRedis();
  afterTest(redis.stop);
  const env = { DATABASE: newDatabase(), REDIS_URL: redis.url };
  const [first, second] = [await startChat(env), await startChat(env)];
  const a = await joinThroughNetwork(first.port, 'A');
  const b = await joinChat(browser, second.url, 'B');
  for (const tab of [a, b]) await tab.shows('.online li', ['A', 'B']);
  await b.send('from the second node');
  await a.hasMessages('from the second node');

  a.network.loses = 'answers';
  await a.send('stored');
  await b.hasMessages('from the second node', 'stored');
  a.network.loses = 'requests';
  await a.send('never arrived');
  await first.stop();
  a.network.port = second.port;
  a.network.drop();
  for (const tab of [a, b])
    await tab.hasMessages('from the second node', 'stored', 'never arrived');
  await a.shows('.sending, .unknown', []);
});

test('--dev serves the source through Vite', async () => {
  const { url } = await startChat({ DATABASE: newDatabase() }, '--dev');
  const tab = await joinChat(browser, url, 'A');
  await tab.send('once');
  await tab.hasMessages('once');
  expect(await tab.page.locator('script[src*="@vite/client"]').count()).toBe(1);
});
