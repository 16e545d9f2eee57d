import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { join } from 'node:path';
import type { Browser } from 'playwright-core';
import { environment, watch } from '../../examples/launch';
import { root, scratchFolder } from '../../package/project';
import { afterTest } from '../../support/loopback';
import { openTab } from '../react/harness';

export function newDatabase() {
  const folder = scratchFolder();
  afterTest(() => rmSync(folder, { recursive: true }));
  return join(folder, 'chat.db');
}

/** Runs `npm run start:chat` until the test ends, in a process group that holds all it starts. */
export async function startChat(env: Record<string, string>, ...args: string[]) {
  const options = { cwd: root, env: { ...environment(env), NODE_ENV: undefined }, detached: true };
  const chat = watch(spawn('npm', ['run', 'start:chat', '--', ...args], options));
  let hasEnded = false;
  void chat.ended.then(() => (hasEnded = true));
  const stop = (signal: NodeJS.Signals = 'SIGKILL') => {
    if (!hasEnded) process.kill(-chat.child.pid!, signal);
    return chat.ended;
  };
  afterTest(stop);
  const url = await chat.address();
  return { url, port: new URL(url).port, output: chat.output, stop };
}

/** The network between one tab and a port of this machine. */
export async function startNetwork(port: string) {
  const sockets = new Set<Socket>();
  const network = {
    port,
    /** Which direction's bytes vanish. */
    loses: undefined as 'requests' | 'answers' | undefined,
    /** Ends every connection. New ones work. */
    drop() {
      for (const socket of sockets) socket.destroy();
      network.loses = undefined;
    },
  };
  function relay(from: Socket, to: Socket, direction: string) {
    sockets.add(from);
    from.on('data', (bytes) => network.loses === direction || to.write(bytes));
    from.on('error', () => {}).on('close', () => (sockets.delete(from), to.end()));
  }
  const server = createServer((tab) => {
    const upstream = connect(Number(network.port), '127.0.0.1');
    relay(tab, upstream, 'requests');
    relay(upstream, tab, 'answers');
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  afterTest(() => (network.drop(), once(server.close(), 'close')));
  return Object.assign(network, {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
  });
}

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
