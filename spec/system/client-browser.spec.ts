import { buildSync } from 'esbuild';
import { currentCall } from 'socket.io-driver';
import { root } from '../package/project';
import { launchChromium } from '../support/chromium';
import { afterTest } from '../support/loopback';
import { startDriver } from '../support/serve';

// The built client in Chromium, where binary data, the parsers and the bundle differ from Node's.

const script = buildSync({
  stdin: {
    contents: `
      import { io } from 'socket.io-client';
      import msgpack from 'socket.io-msgpack-parser';
      import * as esm from './dist/browser/client.mjs';
      Object.assign(window, { io, msgpack, esm, commonjs: require('./dist/client/index.js') });`,
    resolveDir: root,
  },
  bundle: true,
  platform: 'browser',
  write: false,
}).outputFiles[0].text;

declare const io, msgpack, esm, commonjs;

let browser;
beforeAll(async () => void (browser = await launchChromium()));
afterAll(() => browser?.close());

async function open(methods, serverOptions = {}) {
  const server = await startDriver({ receipts: true }, serverOptions);
  server.setup('/a', { methods });
  server.http.on('request', ({ url }, response) => url!.includes('EIO') || response.end());
  const page = await browser.newPage();
  afterTest(() => page.close());
  await page.goto(server.url);
  await page.addScriptTag({ content: script });
  return page;
}

describe.each(['websocket', 'polling'])('over %s', (transport) => {
  test.each([
    ['default', '0201'],
    ['msgpack', 'INVALID_INPUT'],
  ])('binary data with the %s parser', async (parser, blobOutcome) => {
    const page = await open(
      {
        hex: ({ data }) => data.toString('hex'),
        results: () => [Buffer.of(2, 1), Uint16Array.of(258), Uint8Array.of(2, 1).buffer],
        blob: () => new Blob(['x']),
      },
      parser === 'msgpack' ? { parser: require('socket.io-msgpack-parser') } : {},
    );
    const outcomes = await page.evaluate(
      async ([transport, parser]) => {
        const options = {
          transports: [transport],
          ...(parser === 'msgpack' && { parser: msgpack }),
        };
        const { methods } = esm.createClient(io('/a', options));
        const send = (data) => methods.hex({ data }).catch((error) => error.code);
        const view = Uint8Array.of(9, 9, 2, 1, 9).subarray(2, 4);
        const views = [view, view.slice().buffer, new Uint16Array(view.buffer, 2, 1)];
        return {
          blobs: await Promise.all([new Blob([view]), new File([view], 'name')].map(send)),
          views: await Promise.all(views.map(send)),
          blobResult: await methods.blob().catch((error) => error.code),
          results: (await methods.results()).map((it) => new Uint8Array(it).join()),
        };
      },
      [transport, parser],
    );
    expect(outcomes).toEqual({
      blobs: [blobOutcome, blobOutcome],
      views: ['0201', '0201', '0201'],
      blobResult: 'INTERNAL',
      results: ['2,1', '2,1', '2,1'],
    });
  });
});

test('the ES and CommonJS clients share a socket through removed listeners and a reconnect', async () => {
  const ran: string[] = [];
  const page = await open({
    echo: (value, callback) => (callback(value), value),
    pay(name) {
      if (ran.push(name) === 2) (this as any).conn.close();
      return new Promise((resolve) => setTimeout(resolve, 50, name));
    },
    count: {
      cursor: (n) => n,
      async *handler() {
        for (let n = Number(currentCall().cursor ?? 0) + 1; n <= 3; n++) yield n;
      },
    },
  });
  const outcomes = await page.evaluate(async () => {
    const socket = io('/a', { transports: ['websocket'], reconnectionDelay: 1 });
    const clients = [esm, commonjs].map((it) => it.createClient(socket, { retry: true }));
    socket.removeAllListeners();
    const seen: unknown[] = [];
    await Promise.all(clients.map((it, n) => it.methods.echo(n, (value) => seen.push(value))));
    for await (const n of clients[0].with({ window: 1 }).streams.count()) {
      seen.push(`item ${n}`);
      if (n === 1) seen.push(await Promise.all(clients.map((it, n) => it.methods.pay(`pay ${n}`))));
    }
    const error = await clients[1].methods.nothing().catch((it) => it);
    clients[0].dispose();
    return [...seen, error instanceof esm.ControllerError, clients.map((it) => it.status)];
  });
  expect(outcomes).toEqual([
    ...[0, 1, 'item 1', ['pay 0', 'pay 1'], 'item 2', 'item 3'],
    ...[true, ['closed', 'connected']],
  ]);
  expect(ran.sort()).toEqual(['pay 0', 'pay 1']);
});
