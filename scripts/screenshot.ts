import { join } from 'node:path';
import type { Browser, Page } from 'playwright-core';
import { launch } from '../spec/examples/launch';
import { launchChromium } from '../spec/support/chromium';

// Regenerates docs/example.png: the running example, in two tabs side by side.

const TAB = { width: 460, height: 588 };
const GAP = 20;

async function useTwoTabs(browser: Browser, url: string): Promise<Page[]> {
  const open = async (name: string): Promise<Page> => {
    const page = await browser.newPage({ viewport: TAB });
    await page.goto(`${url}/?name=${encodeURIComponent(name)}`);
    await page.locator('#status.online').waitFor();
    return page;
  };
  const [left, right] = [await open('Left tab'), await open('Right tab')];
  await left.getByLabel('Title').fill('Launch room');
  await left.getByLabel('Title').blur();
  await right.getByText('Left tab set the title').waitFor();
  await right.getByLabel('Teal').check();
  await left.getByText('Right tab set the accent').waitFor();
  await right.getByText('You set the accent').waitFor();
  return [left, right];
}

async function compose(browser: Browser, tabs: Page[]): Promise<void> {
  const shots = await Promise.all(tabs.map((tab) => tab.screenshot()));
  const viewport = { width: 2 * TAB.width + 3 * GAP, height: TAB.height + 2 * GAP };
  const sheet = await browser.newPage({ viewport });
  await sheet.setContent(`
    <style>
      body { display: flex; gap: ${GAP}px; margin: ${GAP}px; background: #d9dce8 }
      img { border-radius: 12px; box-shadow: 0 2px 10px #1c203030 }
    </style>
    ${shots.map((shot) => `<img src="data:image/png;base64,${shot.toString('base64')}">`).join('')}`);
  await sheet.screenshot({ path: join(__dirname, '../docs/example.png') });
}

async function main(): Promise<void> {
  const browser = await launchChromium();
  const example = launch('start');
  try {
    await compose(browser, await useTwoTabs(browser, await example.address()));
  } finally {
    await Promise.all([browser.close(), example.stop()]);
  }
}

void main();
