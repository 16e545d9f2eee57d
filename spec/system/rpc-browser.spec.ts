import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { blocks } from '../rpc/doc-blocks';
import { launchChromium } from '../support/chromium';

const files = {
  ...Object.fromEntries(blocks.map(({ file, code }) => [file, code])),
  'rpc.min.js': readFileSync(join(__dirname, '../../dist/browser/rpc.min.js')),
  'empty.html': '<script src="rpc.min.js"></script>',
  'neighbours.html': `
    <script>
      var nmsg = { other: 1 };
      var define = Object.assign((_, factory) => (window.defined = factory()), { amd: {} });
    </script>
    <script src="rpc.min.js"></script>`,
  // Wired as pages written for nmsg-rpc are.
  'echo.js': `
    importScripts('rpc.min.js');
    var router = new nmsg.rpc.RouterBuffered;
    router.send = postMessage.bind(this);
    onmessage = function (e) { router.onmessage(e.data); };
    router.setApi(new nmsg.rpc.Api().add({ echo: function (value, reply) { reply(value); } }));`,
  'storage.html': `
    <script src="rpc.min.js"></script>
    <script>
      var router = new nmsg.rpc.Router;
      router.send = (frame) => localStorage.setItem('frame', JSON.stringify(frame));
      onstorage = (event) => {
        const frame = JSON.parse(event.newValue);
        frame.a.push(event);
        router.onmessage(frame);
      };
      router.on('hello', (reply, event) => reply(event.type));
      router.emit('hello', (type, event) => console.log(type, event.key));
    </script>`,
};

const server = createServer((request, response) => {
  const file = request.url!.slice(1);
  response.setHeader('content-type', file.endsWith('.js') ? 'text/javascript' : 'text/html');
  response.end(files[file]);
});
let browser;
let context;

beforeAll(async () => {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  browser = await launchChromium();
});
afterAll(async () => {
  await browser?.close();
  await once(server.close(), 'close');
});
beforeEach(async () => {
  const baseURL = `http://127.0.0.1:${(server.address() as any).port}`;
  context = await browser.newContext({ baseURL });
});
afterEach(() => context.close());

async function open(file) {
  const page = await context.newPage();
  const printed = new Promise((resolve) => {
    page.on('console', (message) => resolve(message.text())).on('pageerror', resolve);
  });
  await page.goto(`/${file}`);
  return { page, printed };
}

const promised = (name) => blocks.find(({ file }) => file === name)!.prints;

test.each(['worker.html', 'parent.html'])('%s prints what the docs say', async (file) => {
  expect([await (await open(file)).printed]).toEqual(promised(file));
});

test('a second tab.html prints what the docs say', async () => {
  await open('tab.html');
  expect([await (await open('tab.html')).printed]).toEqual(promised('tab.html'));
});

test('tabs talk through localStorage, which appends its event to the arguments', async () => {
  await open('storage.html');
  expect(await (await open('storage.html')).printed).toBe('storage frame');
});

test('the script adds to an existing global and registers with an AMD loader', async () => {
  const { page } = await open('neighbours.html');
  const found = '[nmsg.other, Object.keys(nmsg.rpc), defined === nmsg.rpc, typeof bundle]';
  expect(await page.evaluate(found)).toEqual([
    1,
    ['Api', 'Router', 'RouterBuffered'],
    true,
    'undefined',
  ]);
});

test('buffering to a Worker keeps cloned values, and spares the neighbours of a bad one', async () => {
  const { page } = await open('empty.html');
  const outcome = await page.evaluate(`(async () => {
    const worker = new Worker('echo.js');
    const router = new nmsg.rpc.RouterBuffered();
    const sizes = [];
    router.send = (message) => (worker.postMessage(message), sizes.push(message.length ?? 'alone'));
    worker.onmessage = ({ data }) => router.onmessage(data);
    const echo = (value) => new Promise((resolve) => router.emit('echo', value, resolve));

    const bytes = new Uint8Array([1]);
    const answers = [echo(new Map([['at', new Date(5)]])), echo(bytes.buffer)];
    bytes[0] = 2;
    answers.push(echo(document.body).catch((error) => error.name), echo(new Blob(['text'])));
    const [map, buffer, refusal, blob] = await Promise.all(answers);
    return [+map.get('at'), new Uint8Array(buffer)[0], refusal, await blob.text(), sizes];
  })()`);
  expect(outcome).toEqual([5, 1, 'DataCloneError', 'text', [2, 'alone']]);
});
