import { spawn } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Browser, BrowserContextOptions, Page } from 'playwright-core';
import { environment, watch } from '../spec/examples/launch';
import { launchChromium } from '../spec/support/chromium';
import { sideBySide } from './side-by-side';

// Regenerates examples/chat/screenshot.png: the running chat, on a desktop and on a phone.

const chatFolder = join(__dirname, '../examples/chat');

async function useTwoTabs(browser: Browser, url: string): Promise<Page[]> {
  const open = async (name: string, options: BrowserContextOptions): Promise<Page> => {
    const page = await browser.newPage(options);
    await page.goto(url);
    await page.getByLabel('Your name').fill(name);
    await page.keyboard.press('Enter');
    await page.locator('main[data-status=connected]').waitFor();
    return page;
  };
  const desktop = await open('Desktop', { viewport: { width: 820, height: 620 } });
  const phone = await open('Phone', { viewport: { width: 360, height: 620 }, colorScheme: 'dark' });
  const type = (page: Page, text: string): Promise<void> => page.getByRole('textbox').fill(text);
  for (const [page, text] of [
    [phone, 'Is the release still on for Thursday?'],
    [desktop, 'Yes, at noon.'],
    [desktop, 'The notes need one more read first.'],
    [phone, 'I can do that on the train.'],
  ] as const) {
    await type(page, text);
    await page.keyboard.press('Enter');
    for (const tab of [desktop, phone]) await tab.locator('.stored', { hasText: text }).waitFor();
  }
  await type(desktop, 'When is the release?');
  await desktop.getByText('Ask bot').click();
  await desktop.locator('.reply', { hasText: 'Thursday' }).waitFor();
  await type(phone, 'Reading now');
  await desktop.getByText('Phone is typing').waitFor();
  return [desktop, phone];
}

async function main(): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'chat-'));
  const env = environment({ DATABASE: join(folder, 'chat.db') });
  const args = ['--import', 'tsx', join(chatFolder, 'start.ts')];
  const chat = watch(spawn(process.execPath, args, { env }));
  const browser = await launchChromium();
  try {
    const tabs = await useTwoTabs(browser, await chat.address());
    await sideBySide(browser, tabs, join(chatFolder, 'screenshot.png'));
  } finally {
    await Promise.all([browser.close(), chat.stop()]);
    rmSync(folder, { recursive: true });
  }
}

void main();
