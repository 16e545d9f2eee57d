import { join } from 'node:path';
import type { Browser, Page } from 'playwright-core';
import { launch } from '../spec/examples/launch';
import { launchChromium } from '../spec/support/chromium';
import { sideBySide } from './side-by-side';

// Regenerates docs/example.png: the running example, in two tabs side by side.

const TAB = { width: 460, height: 588 };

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

async function main(): Promise<void> {
  const browser = await launchChromium();
  const example = launch('start');
  try {
    const tabs = await useTwoTabs(browser, await example.address());
    await sideBySide(browser, tabs, join(__dirname, '../docs/example.png'));
  } finally {
    await Promise.all([browser.close(), example.stop()]);
  }
}

void main();
