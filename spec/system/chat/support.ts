import { rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Browser } from 'playwright-core';
import { scratchFolder } from '../../package/project';
import { afterTest } from '../../support/loopback';
import { openTab } from '../react/harness';
import { startExample } from '../run-example';

export function newDatabase() {
  const folder = scratchFolder();
  afterTest(() => rmSync(folder, { recursive: true }));
  return join(folder, 'chat.db');
}

export const startChat = (env: Record<string, string>, ...args: string[]) =>
  startExample('start:chat', env, ...args);

export async function joinChat(browser: Browser, url: string, name: string) {
  // A request for a token fails while the server is away, and that is logged.
  const { page, shows } = await openTab(browser, /Failed to fetch/);
  const has = (status: string) => page.locator(`main[data-status=${status}]`).waitFor();
  const type = (text: string) => page.getByLabel('Message', { exact: true }).fill(text);
  async function signIn(as: string) {
    await page.getByLabel('Your name').fill(as);
    await page.keyboard.press('Enter');
    await has('connected');
  }
  await page.goto(url);
  await signIn(name);
  return {
    page,
    shows,
    has,
    type,
    signIn,
    click: (name: string) => page.getByRole('button', { name, exact: true }).click(),
    send: (text: string) => type(text).then(() => page.keyboard.press('Enter')),
    messages: () => page.locator('.stored .bubble').allTextContents(),
    hasMessages: (...texts: string[]) => shows('.stored .bubble', texts),
  };
}
