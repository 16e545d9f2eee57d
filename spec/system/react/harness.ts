import { build } from 'esbuild';
import { join } from 'node:path';
import type { Browser } from 'playwright-core';
import { ControllerError, currentCall } from 'socket.io-driver';
import { live, presence, wake } from 'socket.io-driver/realtime';
import { afterTest, deferred } from '../../support/loopback';
import { startDriver } from '../../support/serve';

export interface Setting {
  browser: Browser;
  /** A scratch folder, with React 18 installed. */
  folder: string;
  /** Where React is. */
  modules: string;
  script: string;
  /** Whether there is no StrictMode, which mounts each component twice. */
  mountsOnce?: boolean;
}

/** Bundles views.tsx with the built package, found through its `exports` as a user's bundler would. */
export async function bundle(modules: string, platform: 'browser' | 'node', contents: string) {
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: __dirname },
    bundle: true,
    write: false,
    platform,
    tsconfigRaw: { compilerOptions: { jsx: 'react-jsx' } },
    alias: { react: join(modules, 'react'), 'react-dom': join(modules, 'react-dom') },
    logLevel: 'error',
  });
  return outputFiles[0].text;
}

/** Resolves once `check` passes. For what no event announces, such as a count on the server. */
export async function eventually(check: () => unknown, timeout = 15_000) {
  for (const deadline = Date.now() + timeout; ;) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await new Promise((resolve) => setTimeout(resolve, 15));
    }
  }
}

/** A tab whose errors and warnings fail the test. */
export async function openTab(browser: Browser, expected?: RegExp) {
  const page = await browser.newPage();
  const problems: string[] = [];
  page.on('pageerror', (error) => problems.push(error.message));
  page.on('console', (message) => {
    // Chromium logs each request that a test makes fail.
    const isNetwork = /Failed to load resource|WebSocket connection to/.test(message.text());
    if (isNetwork || expected?.test(message.text())) return;
    if (/error|warning/.test(message.type())) problems.push(message.text());
  });
  afterTest(async () => {
    await page.close();
    expect(problems).toEqual([]);
  });
  const shows = (selector: string, text: string | string[]) =>
    eventually(async () =>
      expect(await page.locator(selector).allTextContents()).toEqual([text].flat()),
    );
  return { page, shows };
}

/** A server with /rooms/:id and /toasts, and a tab that shows nothing yet. */
export async function startApp({ browser, script }: Setting, html = '', serverOptions = {}) {
  const server = await startDriver({}, serverOptions);
  const { io, http, setup } = server;
  const log: string[] = [];
  const gates: Record<string, ReturnType<typeof deferred>> = {};
  const transports: unknown[] = [];
  io.engine.on('connection', (transport) => transports.push(transport));
  http.on('request', (request, response) => {
    if (request.url!.startsWith('/socket.io')) return;
    const document = `<!doctype html><div id="root">${html}</div><script src="page.js"></script>`;
    response.end(request.url === '/' ? document : script);
  });

  const sockets = new Set<any>();
  const labelOf = (socket) => `${socket.handshake.auth.name ?? 'guest'}${socket.nsp.name}`;
  const common = {
    async guard(socket) {
      log.push(`guard ${labelOf(socket)}`);
      await gates[labelOf(socket)]?.promise;
      if (socket.handshake.auth.name === 'early' && log.length < 3) {
        throw new ControllerError('UNAVAILABLE', 'Not now', { retryAfter: 10 });
      }
      return socket.handshake.auth.name !== 'banned';
    },
    connected: (socket) => void sockets.add(socket),
    disconnected: (socket) => void sockets.delete(socket),
    emitters: {
      say(this: any, text) {
        this.emit('said', text);
      },
    },
  };
  setup('/toasts', common);
  let ending = '';
  const methods: ThisType<any> = {
    note: live({
      scope({ handshake }, topic: string) {
        const scope = `${handshake.auth.name ?? 'guest'} ${topic}`;
        log.push(`subscribe ${scope}`);
        if (topic === 'secret') throw new ControllerError('UNAUTHORIZED', 'Not yours');
        return scope;
      },
      read: ({ scope }) => scope + ending,
    }),
    async write(text) {
      await gates.write?.promise;
      ending = text;
      await wake(this.nsp, 'note');
    },
    whoAmI() {
      log.push(`whoAmI ${labelOf(this)}`);
      return labelOf(this);
    },
    toast() {
      this.as('/toasts').say(`toast from ${labelOf(this)}`);
    },
    async slow() {
      log.push('slow');
      return await gates.slow.promise;
    },
    async *items(...suffixes) {
      const { signal } = currentCall();
      log.push(`open ${labelOf(this)}`);
      signal.addEventListener('abort', () => log.push(`abort ${labelOf(this)}`));
      yield labelOf(this);
      for (const suffix of suffixes) yield JSON.stringify(suffix);
      await new Promise((resolve) => signal.addEventListener('abort', resolve));
    },
    count: {
      cursor: (item) => item,
      async *handler(last) {
        for (let n = Number(currentCall().cursor ?? 0) + 1; n <= last; n++) {
          await gates[n]?.promise;
          yield n;
        }
      },
    },
    async *breaks() {
      yield 'first';
      throw new ControllerError('BROKEN', 'It broke');
    },
  };
  const online = presence({
    key: ({ handshake }) => handshake.auth.name ?? 'guest',
    rooms: (name) => name === 'team',
  });
  setup('/rooms/:id', { extends: [online], methods }, common);

  const { page, shows } = await openTab(browser);
  await page.goto(server.url);
  return {
    ...server,
    page,
    shows,
    log,
    transports,
    /** Holds the guard of a socket such as 'ann/rooms/a', the method 'slow' or 'write', or an item of `count`. */
    hold: (name: string | number) => (gates[name] = deferred()),
    socket: (label: string) => [...sockets].find((it) => labelOf(it) === label),
    hasSockets: (...labels: string[]) =>
      eventually(() => expect([...sockets].map(labelOf).sort()).toEqual(labels.sort())),
    show: (...views: object[]) => page.evaluate(`show(${JSON.stringify(views)})`),
    /** Runs in the page, with the members of `record` in scope. */
    read: (expression: string): Promise<any> => page.evaluate(`with (record) ${expression}`),
  };
}
