import type { Browser, Page } from 'playwright-core';
import { startExample } from '../examples/tabs';
import { launchChromium } from '../support/chromium';
import { afterTest } from '../support/loopback';

jest.setTimeout(90_000);

let browser: Browser;
let errors: unknown[];

beforeAll(async () => void (browser = await launchChromium()));
afterAll(() => browser?.close());
beforeEach(() => void (errors = []));
afterEach(() => expect(errors).toEqual([]));

async function visit(url: string, name: string) {
  const page = await browser.newPage();
  afterTest(() => page.close());
  page.on('pageerror', (error) => errors.push(error));
  await page.goto(`${url}/?name=${encodeURIComponent(name)}`);
  return page;
}

async function openPage(url: string, name: string) {
  const page = await visit(url, name);
  await page.locator('body:has(#status.online) form:not([inert])').waitFor();
  return page;
}

const shows = (page: Page, text: string) => page.getByText(text, { exact: true }).waitFor();

async function setTitle(page: Page, title: string) {
  await page.getByLabel('Title').fill(title);
  await page.getByLabel('Title').press('Enter');
}

test.each(['start', 'start:cluster'] as const)('%s: two tabs follow each other', async (script) => {
  const { url } = await startExample(script);
  const [a, b] = [await openPage(url, 'A'), await openPage(url, 'B')];
  const statuses = await Promise.all([a, b].map((page) => page.textContent('#status')));
  const processes = new Set(statuses.map((status) => /process (\d+)/.exec(status!)![1]));
  expect(processes.size).toBe(script === 'start' ? 1 : 2);

  await b.getByLabel('Title').fill('Half typed');
  await a.getByLabel('Dark').check();
  await shows(a, 'You set the theme to “dark”');
  await shows(b, 'A set the theme to “dark”');
  expect(await b.getByLabel('Dark').isChecked()).toBe(true);
  expect(await b.getAttribute('html', 'data-theme')).toBe('dark');
  expect(await b.getByLabel('Title').inputValue()).toBe('Half typed');

  await b.locator('#volume').fill('85');
  await shows(a, 'B set the volume to “85”');
  expect(await a.textContent('output')).toBe('85');
  await b.close();
  await shows(a, 'B left');
});

test('a value or a name that looks like HTML stays text', async () => {
  const { url } = await startExample('start');
  const html = '<img src=x onerror="window.ran=1"><b>bold</b>';
  const [a, b] = [await openPage(url, '<i>A</i>'), await openPage(url, 'B')];
  await setTitle(a, html);
  await shows(a, `You set the title to “${html}”`);
  await shows(b, `<i>A</i> set the title to “${html}”`);
  for (const page of [a, b, await openPage(url, 'Later')]) {
    expect(await page.textContent('h1')).toBe(html);
    expect(await page.locator('img, b, i').count()).toBe(0);
  }
});

test('a refused change is explained and undone, and so is a refused name', async () => {
  const { url } = await startExample('start');
  const page = await openPage(url, 'A');
  await setTitle(page, ' ');
  await shows(page, 'A title cannot be empty');
  expect(await page.getByLabel('Title').inputValue()).toBe('Team workspace');
  await shows(await visit(url, ''), 'Give a name of 1 to 30 characters');
});

test('after SIGTERM, a tab finds the next server by itself and shows its settings', async () => {
  const first = await startExample('start');
  const page = await openPage(first.url, 'A');
  await setTitle(page, 'Gone with the process');
  await shows(page, 'Gone with the process');
  await first.stop('SIGTERM');
  await shows(page, 'Reconnecting…');
  await startExample('start', { PORT: new URL(first.url).port });
  await shows(page, 'Team workspace');
  expect(await page.getByLabel('Title').inputValue()).toBe('Team workspace');
});
