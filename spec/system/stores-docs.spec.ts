import { build, type Plugin } from 'esbuild';
import { mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Browser } from 'playwright-core';
import { live } from 'socket.io-driver/realtime';
import { compile } from 'svelte/compiler';
import ts from 'typescript';
import { compileScript, parse } from 'vue/compiler-sfc';
import { root, run, scratchFolder } from '../package/project';
import { launchChromium } from '../support/chromium';
import { startDriver } from '../support/serve';
import { eventually, openTab } from './react/harness';

// The components of vue.md and stores.md, compiled by their frameworks, on the poll of getting-started.md.

jest.setTimeout(120_000);

let folder: string, browser: Browser;

beforeAll(async () => {
  folder = scratchFolder();
  for (const page of ['getting-started.md', 'vue.md', 'stores.md']) {
    const text = readFileSync(join(root, 'docs', page), 'utf8');
    for (const [, code, name] of text.matchAll(/^```\w+\n((?:\/\/|<!--) (\S+).*?)^```$/gms)) {
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      writeFileSync(join(folder, name), code);
    }
  }
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(root, join(folder, 'node_modules/socket.io-driver'), 'junction');
  browser = await launchChromium();
});

afterAll(async () => {
  await browser?.close();
  rmSync(folder, { recursive: true });
});

async function bundle(contents: string, platform: 'browser' | 'node' = 'browser') {
  const components: Plugin = {
    name: 'components',
    setup(bundler) {
      bundler.onLoad({ filter: /\.svelte$/ }, ({ path }) => {
        const generate = platform === 'node' ? 'server' : 'client';
        return { contents: compile(readFileSync(path, 'utf8'), { generate }).js.code };
      });
      bundler.onLoad({ filter: /\.vue$/ }, ({ path }) => {
        const { descriptor } = parse(readFileSync(path, 'utf8'));
        const { content } = compileScript(descriptor, { id: path, inlineTemplate: true });
        return { contents: content, loader: 'ts' };
      });
    },
  };
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: folder },
    bundle: true,
    write: false,
    platform,
    nodePaths: [join(root, 'node_modules')],
    plugins: [components],
    define: {
      __VUE_OPTIONS_API__: 'true',
      __VUE_PROD_DEVTOOLS__: 'false',
      __VUE_PROD_HYDRATION_MISMATCH_DETAILS__: 'true',
    },
    logLevel: 'error',
  });
  return outputFiles[0].text;
}

/** Serves the poll, and a page that runs `program`. */
async function start(program: string) {
  const script = await bundle(program);
  const server = await startDriver();
  const exported: any = {};
  const source = readFileSync(join(folder, 'server/poll.ts'), 'utf8');
  const code = ts.transpile(source, {
    module: ts.ModuleKind.CommonJS,
    target: ts.ScriptTarget.ES2022,
  });
  new Function('exports', 'require', code)(exported, require);
  const { namespace } = server.setup('/poll', exported.poll);
  server.http.on('request', ({ url }, response) => {
    if (url!.startsWith('/socket.io')) return;
    response.end(url === '/' ? '<!doctype html><main></main><script src="a.js"></script>' : script);
  });
  const visit = async () => {
    const tab = await openTab(browser);
    await tab.page.goto(server.url);
    return tab;
  };
  return { ...server, namespace, visit };
}

const PINIA_APP = `
  import { createPinia } from 'pinia';
  import { createSSRApp, createApp, h } from 'vue';
  import { usePoll } from './src/poll-store';
  const pinia = createPinia();
  const render = () => h('button', { onClick: usePoll().voteForTea }, 'Tea: ' + usePoll().votes?.tea);`;

test.each([
  [
    'Svelte',
    `import { mount, unmount } from 'svelte';
     import Poll from './src/Poll.svelte';
     const poll = mount(Poll, { target: document.querySelector('main') });
     window.leave = () => unmount(poll);`,
  ],
  [
    'Vue',
    `import { createApp } from 'vue';
     import Poll from './src/Poll.vue';
     const app = createApp(Poll);
     app.mount('main');
     window.leave = () => app.unmount();`,
  ],
  [
    'Pinia',
    `${PINIA_APP}
     createApp({ render }).use(pinia).mount('main');
     window.leave = () => usePoll().$dispose();`,
  ],
])('%s: a vote shows in both tabs, and leaving closes the socket', async (name, program) => {
  const { namespace, visit } = await start(program);
  const tabs = [await visit(), await visit()];
  for (const tab of tabs) await tab.shows('button', 'Tea: 0');
  if (name !== 'Pinia') await tabs[0].shows('p', '2 here');
  await tabs[0].page.click('button');
  for (const tab of tabs) await tab.shows('button', 'Tea: 1');
  await tabs[0].page.evaluate('leave()');
  await eventually(() => expect(namespace.sockets.size).toBe(1));
  if (name !== 'Pinia') await tabs[1].shows('p', '1 here');
});

test('Svelte: a derived store follows its arguments', async () => {
  writeFileSync(
    join(folder, 'src/Card.svelte'),
    `<script>
       import { io } from 'socket.io-client';
       import { createClient, liveStore } from 'socket.io-driver/client';
       const client = $state(createClient(io('/cards')));
       let id = $state(1);
       const card = $derived(liveStore(client, 'card', id));
     </script>
     <button onclick={() => id++}>{$card.data}</button>`,
  );
  const { setup, visit } = await start(`
    import { mount } from 'svelte';
    import Card from './src/Card.svelte';
    mount(Card, { target: document.querySelector('main') });`);
  const card = live({ scope: (_socket, id: number) => id, read: ({ scope }) => `Card ${scope}` });
  setup('/cards', { methods: { card } });
  const { page, shows } = await visit();
  await shows('button', 'Card 1');
  await page.click('button');
  await shows('button', 'Card 2');
});

test.each([
  [
    'Svelte',
    `import { render } from 'svelte/server';
     import Poll from './src/Poll.svelte';
     console.log(render(Poll).body);`,
  ],
  [
    'Pinia',
    `${PINIA_APP}
     import { renderToString } from 'vue/server-renderer';
     const app = createSSRApp({ render }).use(pinia);
     usePoll(pinia);
     renderToString(app).then(console.log);`,
  ],
])('%s: server rendering connects nothing, and leaves nothing running', async (_, program) => {
  const { http, url } = await startDriver();
  const connections = jest.fn();
  http.on('connection', connections);
  const script = await bundle(program, 'node');
  expect(script).toContain('"/poll"');
  writeFileSync(join(folder, 'render.cjs'), script.replace('"/poll"', `"${url}/poll"`));
  expect(await run(folder, process.execPath, 'render.cjs')).toContain('Tea: ');
  expect(connections).not.toHaveBeenCalled();
});
