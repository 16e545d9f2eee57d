import { spawn } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Browser, BrowserContextOptions, Page } from 'playwright-core';
import { environment, watch } from '../spec/examples/launch';
import { launchChromium } from '../spec/support/chromium';
import { sideBySide } from './side-by-side';

// Regenerates examples/board/screenshot.png: the running board, on a desktop and on a phone.

const boardFolder = join(__dirname, '../examples/board');

const CARDS = [
  ['To do', 'Write the release notes', '2027-01-12'],
  ['To do', 'Record a short demo'],
  ['Doing', 'Move the database to the new region', '2027-01-08'],
  ['Done', 'Pick a name'],
  ['Done', 'Set up the status page'],
] as const;

async function fillTwoTabs(browser: Browser, url: string): Promise<Page[]> {
  const open = async (name: string, options: BrowserContextOptions): Promise<Page> => {
    const page = await browser.newPage(options);
    await page.goto(url);
    await page.getByLabel('Your name').fill(name);
    await page.keyboard.press('Enter');
    await page.locator('.lanes').waitFor();
    return page;
  };
  const desktop = await open('Desktop', { viewport: { width: 820, height: 520 } });
  const phone = await open('Phone', { viewport: { width: 360, height: 520 }, colorScheme: 'dark' });
  for (const [lane, title, due] of CARDS) {
    await desktop.getByLabel(`Add a card to ${lane}`).fill(title);
    await desktop.keyboard.press('Enter');
    if (due) {
      await desktop.getByText(title).click();
      await desktop.getByLabel('Due').fill(due);
      await desktop.getByText('Save').click();
    }
    await phone.getByText(title).waitFor();
  }
  await desktop.getByRole('heading', { level: 1 }).click();
  return [desktop, phone];
}

async function main(): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'board-'));
  const env = environment({ DATA_FOLDER: folder, DATABASE_URL: '' });
  const args = ['--import', 'tsx', join(boardFolder, 'start.ts')];
  const board = watch(spawn(process.execPath, args, { env }));
  const browser = await launchChromium();
  try {
    const tabs = await fillTwoTabs(browser, await board.address());
    await sideBySide(browser, tabs, join(boardFolder, 'screenshot.png'));
  } finally {
    await Promise.all([browser.close(), board.stop()]);
    rmSync(folder, { recursive: true });
  }
}

void main();
