import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Page } from 'playwright-core';
import { Server } from 'socket.io';
import { driver } from 'socket.io-driver';
import { createConsole } from 'socket.io-driver/inspect';
import { z } from 'zod';
import { launchChromium } from '../spec/support/chromium';

// Regenerates docs/console.png. With a file name and `dark`, it writes the dark page there.

const [file = join(__dirname, '../docs/console.png'), scheme] = process.argv.slice(2);

function setUpShop(io: Server): void {
  const id = z.int().positive();
  const item = z.object({ dish: z.enum(['soup', 'noodles', 'tea']), count: z.int().min(1).max(9) });
  const order = z.object({ id, status: z.enum(['placed', 'cooking', 'ready']) });
  let lastId = 40;
  driver(io)('/shops/:shop', {
    description: 'The orders of one shop.',
    guard: (socket) => socket.handshake.auth.token === 'demo',
    events: { order, queue: z.object({ waiting: z.int() }) },
    methods: {
      menu: () => item.shape.dish.options,
      cancel: { input: id, handler: () => true },
      rate: { input: [id, z.int().min(1).max(5)], once: true, handler: () => true },
      track: {
        input: id,
        async *handler() {
          yield* order.shape.status.options;
        },
      },
      place: {
        description: 'Places an order, and tells everyone in the shop.',
        input: z.object({ items: z.array(item).min(1), email: z.email().optional() }),
        output: order,
        emit: { event: 'order', to: 'all' },
        async handler() {
          await sleep(10);
          this.emit('queue', { waiting: ++lastId - 40 });
          return { id: lastId, status: 'placed' as const };
        },
      },
    },
  });
}

async function placeOrders(page: Page): Promise<void> {
  await page.getByLabel('shop parameter').fill('harbour');
  await page.getByLabel('Auth').fill('{ "token": "demo" }');
  await page.getByRole('button', { name: 'Connect' }).click();
  await page.locator('#status.connected').waitFor();
  await page.getByRole('option', { name: 'place' }).click();
  for (const id of [41, 42, 43]) {
    await page.getByRole('button', { name: 'Call' }).click();
    await page.locator('#log').getByText(`"id":${id}`).waitFor();
  }
  await page.getByText('Answered in').waitFor();
}

async function main(): Promise<void> {
  const io = new Server({ cleanupEmptyChildNamespaces: true });
  const httpServer = createServer(createConsole(io, { title: 'Shop' }));
  setUpShop(io.attach(httpServer));
  await once(httpServer.listen(0, '127.0.0.1'), 'listening');
  const browser = await launchChromium();
  try {
    const colorScheme = scheme === 'dark' ? 'dark' : 'light';
    const page = await browser.newPage({ viewport: { width: 1280, height: 800 }, colorScheme });
    await page.goto(`http://127.0.0.1:${(httpServer.address() as AddressInfo).port}`);
    await placeOrders(page);
    await page.screenshot({ path: file });
  } finally {
    await browser.close();
    await io.close();
  }
}

void main();
