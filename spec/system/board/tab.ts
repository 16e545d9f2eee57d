import type { Browser } from 'playwright-core';
import { eventually, openTab } from '../react/harness';
import { startNetwork } from '../run-example';

export type Lanes = Record<'todo' | 'doing' | 'done', string[]>;

/** Runs in the page: notes each lane that each card is shown in, one after another. */
const RECORD_LANES = `
  window.shownIn = {};
  new MutationObserver(() => {
    for (const card of document.querySelectorAll('.card')) {
      const lanes = (shownIn[card.querySelector('p').textContent] ??= []);
      if (lanes.at(-1) !== card.parentElement.className) lanes.push(card.parentElement.className);
    }
  }).observe(document, { childList: true, subtree: true });`;

/** A tab that is signed in, and reaches the node on `port` through a network of its own. */
export async function openBoard(browser: Browser, port: string, name: string) {
  const network = await startNetwork(port);
  const { page, shows } = await openTab(browser);
  const has = (status: string) => page.locator(`main[data-status=${status}]`).waitFor();
  const card = (title: string) => page.locator('.card', { hasText: title });
  const click = (name: string) => page.getByRole('button', { name, exact: true }).click();
  const titlesIn = (lane: string) => page.locator(`.${lane} .card p`).allTextContents();

  await page.addInitScript(RECORD_LANES);
  await page.goto(network.url);
  await page.getByLabel('Your name').fill(name);
  await click('Open');
  await page.locator('.lanes').waitFor();

  return {
    page,
    network,
    shows,
    has,
    card,
    click,
    async add(title: string) {
      await page.getByLabel('Add a card to To do').fill(title);
      await page.keyboard.press('Enter');
    },
    /** To the end of the lane. */
    drag: (title: string, lane: keyof Lanes) => card(title).dragTo(page.locator(`.${lane} form`)),
    hasLanes: (lanes: Lanes) =>
      eventually(async () => {
        for (const lane in lanes) expect(await titlesIn(lane)).toEqual(lanes[lane]);
      }, 45_000),
    shownIn: (title: string) => page.evaluate((key) => (window as any).shownIn[key], title),
    token: () => page.evaluate(() => JSON.parse(sessionStorage.session).token),
  };
}
