import { rmSync } from 'node:fs';
import type { Browser } from 'playwright-core';
import { scratchFolder } from '../../package/project';
import { launchChromium } from '../../support/chromium';
import { afterTest } from '../../support/loopback';
import { startPostgres } from '../../support/postgres';
import { eventually } from '../react/harness';
import { startExample } from '../run-example';
import { type Lanes, openBoard } from './tab';

// The first start installs the example's packages from the npm registry.

jest.setTimeout(240_000);

const MARKUP = '<img src=x onerror="throw 1"><b>bold</b>';

let browser: Browser;

beforeAll(async () => void (browser = await launchChromium()));
afterAll(() => browser?.close());

async function onTwoNodes() {
  const postgres = await startPostgres();
  afterTest(postgres.stop);
  // The board's migration makes it.
  await postgres.query('DROP TABLE socket_io_attachments');
  const start = () => startExample('start:board', { DATABASE_URL: postgres.url });
  const nodes = [await start(), await start()];
  const owner = await openBoard(browser, nodes[0].port, 'Owner');
  const member = await openBoard(browser, nodes[1].port, '<b>bold</b>');

  async function stored(): Promise<Lanes> {
    const lanes = { todo: [], doing: [], done: [] };
    for (const { lane, title } of await postgres.query('SELECT * FROM cards ORDER BY position')) {
      lanes[lane].push(title);
    }
    return lanes;
  }

  async function allHave(lanes: Lanes) {
    await eventually(async () => expect(await stored()).toEqual(lanes));
    for (const tab of [owner, member]) await tab.hasLanes(lanes);
  }

  return { nodes, owner, member, stored, allHave };
}

const patch = (url: string, id: string, token: string, body: object) =>
  fetch(`${url}/api/boards/launch/cards/${id}`, {
    method: 'PATCH',
    headers: { 'Content-Type': 'application/json', Authorization: `Bearer ${token}` },
    body: JSON.stringify(body),
  });

test("two tabs on two nodes end with the database's cards, and no card jumps back", async () => {
  const { nodes, owner, member, stored, allHave } = await onTwoNodes();
  for (const title of ['first', 'second', 'third', MARKUP]) await owner.add(title);
  await allHave({ todo: ['first', 'second', 'third', MARKUP], doing: [], done: [] });
  await owner.shows('.members .online span', ['<b>bold</b>', 'Owner']);
  expect(await member.page.locator('.card img, .card b, .members b').count()).toBe(0);

  // The answer is lost.
  owner.network.loses = 'answers';
  await owner.drag('first', 'doing');
  await member.hasLanes({ todo: ['second', 'third', MARKUP], doing: ['first'], done: [] });
  owner.network.drop();

  // The request is lost, while the other tab's change arrives.
  member.network.loses = 'requests';
  await member.drag('second', 'done');
  await owner.drag('third', 'doing');
  await member.hasLanes({ todo: [MARKUP], doing: ['first', 'third'], done: ['second'] });
  member.network.drop();
  await allHave({ todo: [MARKUP], doing: ['first', 'third'], done: ['second'] });

  // The node dies between a write and its answer, and the next drag finds no node at all.
  owner.network.loses = 'answers';
  await owner.drag('first', 'done');
  await eventually(async () => expect((await stored()).done).toEqual(['second', 'first']));
  await nodes[0].stop();
  await owner.has('reconnecting');
  owner.network.drop();
  await owner.drag('third', 'done');
  owner.network.port = nodes[1].port;
  await allHave({ todo: [MARKUP], doing: [], done: ['second', 'first', 'third'] });

  for (const tab of [owner, member]) {
    expect(await tab.shownIn('first')).toEqual(['todo', 'doing', 'done']);
    expect(await tab.shownIn('second')).toEqual(['todo', 'done']);
    expect(await tab.shownIn('third')).toEqual(['todo', 'doing', 'done']);
  }
});

test('changes that are made offline wait for an hour, and are saved in order', async () => {
  const { nodes, owner, allHave } = await onTwoNodes();
  const titles = Array.from({ length: 15 }, (_, index) => `card ${index}.`);
  await owner.page.clock.install();
  await nodes[0].stop();
  await owner.has('reconnecting');
  for (const title of [...titles, 'deleted']) {
    await owner.add(title);
    await owner.card(title).focus();
    for (const key of ['Right', 'Left', 'Right', 'Right'])
      await owner.page.keyboard.press(`Arrow${key}`);
  }
  await owner.card('deleted').click();
  await owner.click('Delete');
  await owner.page.clock.fastForward('01:00:00');
  owner.network.port = nodes[1].port;
  await allHave({ todo: [], doing: [], done: titles.reverse() });
  expect(await owner.page.locator('.problem').count()).toBe(0);
});

test('a member who is removed on another node loses the board, and its HTTP route', async () => {
  const { nodes, owner, member, allHave } = await onTwoNodes();
  await member.add('first');
  await allHave({ todo: ['first'], doing: [], done: [] });
  const [id, token] = [await member.card('first').getAttribute('id'), await member.token()];

  expect((await patch(nodes[0].url, id, token, { lane: 'done' })).status).toBe(204);
  await allHave({ todo: [], doing: [], done: ['first'] });
  expect((await patch(nodes[0].url, id, token, { lane: 'nowhere' })).status).toBe(400);
  expect((await patch(nodes[0].url, crypto.randomUUID(), token, {})).status).toBe(404);
  expect(await member.page.locator('.members button').count()).toBe(0);

  await owner.click('Remove <b>bold</b>');
  await member.shows('[role=alert]', 'Its owner has removed you.');
  expect(await member.page.locator('.card').count()).toBe(0);
  await owner.shows('.members span', 'Owner');
  expect((await patch(nodes[1].url, id, token, { lane: 'todo' })).status).toBe(403);
  await member.page.reload();
  await member.shows('[role=alert]', 'Its owner has removed you.');

  // A token that the database does not know is not the owner's doing.
  await owner.page.evaluate(() => {
    sessionStorage.session = JSON.stringify({
      ...JSON.parse(sessionStorage.session),
      token: 'old',
    });
  });
  await owner.page.reload();
  await owner.shows('[role=alert]', 'Your session has ended.');
});

test('on PGlite, cards are edited, moved by keyboard and deleted, and outlive a restart', async () => {
  const DATA_FOLDER = scratchFolder();
  afterTest(() => rmSync(DATA_FOLDER, { recursive: true }));
  const start = () => startExample('start:board', { DATA_FOLDER, DATABASE_URL: '' });
  const node = await start();
  await expect(start()).rejects.toThrow('Another board is using');
  const [tab, other] = [
    await openBoard(browser, node.port, 'A'),
    await openBoard(browser, node.port, 'W'.repeat(30)),
  ];
  for (const title of ['first', 'second', 'third']) await tab.add(title);
  await other.page.setViewportSize({ width: 320, height: 640 });
  expect(await other.page.evaluate(() => document.documentElement.scrollWidth)).toBe(320);

  await tab.card('third').focus();
  for (const key of ['ArrowUp', 'ArrowUp', 'ArrowUp', 'ArrowDown'])
    await tab.page.keyboard.press(key);
  await other.hasLanes({ todo: ['first', 'third', 'second'], doing: [], done: [] });
  for (const key of ['ArrowRight', 'ArrowRight', 'ArrowRight', 'Enter'])
    await tab.page.keyboard.press(key);
  await tab.page.getByLabel('Title').fill('new\tname');
  await tab.page.getByLabel('Due').fill('2031-03-09');
  await tab.page.getByLabel('Lane').selectOption('doing');
  await tab.click('Save');
  await tab.shows('.doing .card:focus p', 'new name');
  // With a modifier, an arrow key is the browser's.
  for (const key of ['ArrowRight', 'Control+ArrowLeft']) await tab.page.keyboard.press(key);
  await tab.card('first').click();
  await tab.click('Delete');
  const lanes = { todo: ['second'], doing: [], done: ['new name'] };
  await other.hasLanes(lanes);
  await other.shows('.card time', 'Due Mar 9, 2031');

  // A problem does not hide that the connection is down.
  await other.card('second').click();
  await tab.card('second').click();
  await tab.click('Delete');
  lanes.todo = [];
  await other.hasLanes(lanes);
  await other.page.getByLabel('Title').fill('too late');
  await other.click('Save');
  await other.shows('[role=alert]', 'Your change may not be saved: That card has been deleted');
  await node.stop('SIGTERM');
  await other.shows('[role=status]', 'Reconnecting… Your changes will wait.');
  await startExample('start:board', { DATA_FOLDER, DATABASE_URL: '', PORT: node.port });
  await tab.page.reload();
  await tab.hasLanes(lanes);
  await tab.card('new name').click();
  expect(await tab.page.getByLabel('Due').inputValue()).toBe('2031-03-09');
});
