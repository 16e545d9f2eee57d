import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { root, scratchFolder } from '../package/project';
import { launchChromium } from '../support/chromium';
import { bundle, type Setting, startApp } from './react/harness';
import { liveCases } from './react/live-cases';
import { presenceCases } from './react/presence-cases';
import { serverRenderingCases } from './react/server-rendering-cases';
import { sharingCases } from './react/sharing-cases';
import { streamCases } from './react/stream-cases';
import { userCases } from './react/user-cases';

// The cases of the React hooks, on the built composables in Chromium.

jest.setTimeout(60_000);

const setting = { modules: join(root, 'node_modules'), mountsOnce: true } as Setting;

beforeAll(async () => {
  setting.folder = scratchFolder();
  setting.script = await bundle(setting.modules, 'browser', `import '../vue/views'`);
  setting.browser = await launchChromium();
}, 300_000);

afterAll(async () => {
  await setting.browser?.close();
  rmSync(setting.folder, { recursive: true });
});

sharingCases(setting);
userCases(setting);
streamCases(setting);
presenceCases(setting);
liveCases(setting);
serverRenderingCases(
  setting,
  (views) => `
    import { createSSRApp } from 'vue';
    import { renderToString } from 'vue/server-renderer';
    import { App } from '../vue/views';
    renderToString(createSSRApp(App, { views: ${views} })).then((html) => process.stdout.write(html));`,
);

test('components whose user changes together share the next socket too', async () => {
  const app = await startApp(setting);
  for (const name of ['ann', 'bob']) {
    const view = (id, url) => ({ id, url, name });
    await app.show(view('one', '/rooms/a'), view('toasts', '/toasts'), view('two', '/rooms/a'));
    await app.hasSockets(`${name}/rooms/a`, `${name}/toasts`);
    expect(app.socket(`${name}/rooms/a`).conn).toBe(app.socket(`${name}/toasts`).conn);
  }
});

test('a component that hydrates after its socket has connected gives no warning', async () => {
  const app = await startApp(setting);
  const view = (id) => ({ id, url: '/rooms/a', live: ['note', 'x'] });
  await app.show(view('early'));
  await app.shows('data', 'live guest x');
  const html =
    '<div><section><p id="late">connecting</p><!----><data>loading</data><!----></section></div>';
  await app.read(`{
    const target = document.body.appendChild(document.createElement('aside'));
    target.innerHTML = ${JSON.stringify(html)};
    hydrate([${JSON.stringify(view('late'))}], target);
  }`);
  await app.shows('aside p, aside data', ['connected', 'live guest x']);
});
