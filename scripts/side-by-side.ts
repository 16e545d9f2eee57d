import type { Browser, Page } from 'playwright-core';

const GAP = 20;

/** Writes one picture of tabs that have the same height. */
export async function sideBySide(browser: Browser, tabs: Page[], path: string): Promise<void> {
  const shots = await Promise.all(tabs.map((tab) => tab.screenshot()));
  const sizes = tabs.map((tab) => tab.viewportSize()!);
  const width = sizes.reduce((sum, size) => sum + size.width + GAP, GAP);
  const sheet = await browser.newPage({ viewport: { width, height: sizes[0]!.height + 2 * GAP } });
  await sheet.setContent(`
    <style>
      body { display: flex; gap: ${GAP}px; margin: ${GAP}px; background: #d9dce8 }
      img { border-radius: 12px; box-shadow: 0 2px 10px #1c203030 }
    </style>
    ${shots.map((shot) => `<img src="data:image/png;base64,${shot.toString('base64')}">`).join('')}`);
  await sheet.screenshot({ path });
}
