import { copyFileSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { Browser } from 'playwright-core';
import { io } from 'socket.io-client';
import { pack, root, run, scratchFolder } from '../package/project';
import { launchChromium } from '../support/chromium';
import { afterTest, disconnectAfterTest, next } from '../support/loopback';
import { startGroup } from '../support/process-group';
import { freePort } from '../support/redis';
import { eventually, openTab } from './react/harness';

// Follows getting-started.md in an empty folder, then adds the files of react.md. Only ports are changed.
// Their blocks are marked `typescript`, since spec/docs would run a `ts` block without Vite or Vitest.

jest.setTimeout(300_000);

const ports: Record<string, number> = {};
let folder: string, project: string, browser: Browser;

function blocksOf(page: string) {
  const text = readFileSync(join(root, 'docs', page), 'utf8');
  const blocks = [...text.matchAll(/^```(\w+)\n(.*?)^```$/gms)];
  return {
    commands: blocks.flatMap(([, kind, code]) => (kind === 'sh' ? code.trim().split('\n') : [])),
    files: blocks.flatMap(([, kind, code]) => (kind === 'sh' ? [] : [code])),
  };
}

const [tutorial, recipes] = [blocksOf('getting-started.md'), blocksOf('react.md')];
const commands = (pattern: RegExp) => tutorial.commands.filter((it) => pattern.test(it));
const nameOf = (code: string) => /^(?:\/\/|<!--) (\S+)/.exec(code)![1];

function write(code: string) {
  const path = join(project, nameOf(code));
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(
    path,
    code.replace(/\b(3000|4000|5173)\b/g, (port) => String(ports[port])),
  );
}

function edit(name: string, from: string, to: string) {
  const code = readFileSync(join(project, name), 'utf8');
  expect(code).toContain(from);
  writeFileSync(join(project, name), code.replace(from, to));
  return () => writeFileSync(join(project, name), code);
}

const sh = (command: string) =>
  run(
    project,
    'env',
    'npm_config_prefer_offline=true',
    'npm_config_audit=false',
    'sh',
    '-c',
    command,
  );

async function start(command: string, ready: RegExp) {
  const env = { ...process.env, NODE_ENV: undefined, FORCE_COLOR: undefined, NO_COLOR: '1' };
  const program = startGroup(command, [], { cwd: project, env, shell: true });
  await program.printed(ready);
  return program.stopGroup;
}

const startServer = () => start(commands(/^npx tsx/)[0], /Listening/);

function startVite() {
  // A killed Vite leaves a lock in its cache, which holds until the system has reaped the process.
  rmSync(join(project, 'node_modules/.vite'), { recursive: true, force: true });
  return start(`${commands(/^npx vite$/)[0]} --port ${ports[5173]}`, /ready in/);
}

async function visit() {
  const tab = await openTab(browser);
  await tab.page.goto(`http://localhost:${ports[5173]}`, { timeout: 90_000 });
  return tab;
}

beforeAll(async () => {
  for (const port of [3000, 4000, 5173]) ports[port] = await freePort();
  folder = scratchFolder();
  mkdirSync((project = join(folder, 'poll')));
  const tarball = await pack(folder);
  copyFileSync(tarball, join(project, basename(tarball)));
  for (const command of commands(/^npm /)) await sh(command);
  tutorial.files.forEach(write);
  browser = await launchChromium();
}, 600_000);

afterAll(async () => {
  await browser?.close();
  rmSync(folder, { recursive: true });
});

describe('getting-started.md', () => {
  test('its test passes, its types check and its page builds', async () => {
    const checks = commands(/^npx (vitest|tsc|vite build)/);
    expect(commands(/^npx/)).toHaveLength(checks.length + 2);
    let printed = '';
    for (const command of checks) printed += await sh(command);
    expect(printed).toMatch(/1 passed[^]*dist\/index\.html/);

    afterTest(edit('src/Poll.tsx', "vote('tea')", "vote('milk')"));
    await expect(sh('npx tsc')).rejects.toThrow(/Poll\.tsx.*"milk"/);
  });

  test('a vote shows in both tabs, and they outlive the server', async () => {
    const [stop] = await Promise.all([startServer(), startVite()]);
    const tabs = [await visit(), await visit()];
    for (const tab of tabs) await tab.shows('p', '2 here');
    await tabs[0].page.getByText('Tea:').click();
    for (const tab of tabs) await tab.shows('button', ['Tea: 1', 'Coffee: 0']);
    await stop();
    await tabs[1].shows('p', 'reconnecting');
    await startServer();
    for (const tab of tabs) await tab.shows('button', ['Tea: 0', 'Coffee: 0']);
  });
});

describe('react.md', () => {
  const isConfig = (code: string) => nameOf(code) === 'vite.config.ts';

  test('the live value and CORS', async () => {
    recipes.files.filter((code) => !isConfig(code)).forEach(write);
    const imports = ['Remote', 'Results'].map((it) => `import { ${it} } from './${it}';`);
    const views = '<Poll /><Remote /><Results />';
    afterTest(edit('src/main.tsx', 'createRoot(', `${imports.join('\n')}\ncreateRoot(`));
    edit('src/main.tsx', '<Poll />', views);

    await Promise.all([
      startServer(),
      startVite(),
      start('npx tsx server/cross-origin.ts', /Listening/),
    ]);
    const { page, shows } = await visit();
    await shows('output', '0 votes');
    await page.getByText('Coffee:').click();
    await shows('output', '1 votes');
    await shows('small', 'connected');

    const elsewhere = io(`http://127.0.0.1:${ports[4000]}/poll`, {
      transports: ['websocket'],
      extraHeaders: { origin: 'http://localhost:1' },
    });
    disconnectAfterTest(elsewhere);
    await next(elsewhere, 'connect_error');
  });

  test('all of its files compile', async () => {
    recipes.files.forEach(write);
    await sh('npx tsc');
  });

  test.each([19, 18])('hot reloading runs the new code, once, in React %i', async (major) => {
    write(recipes.files.find(isConfig)!);
    await sh(`npm install react@${major} react-dom@${major}`);
    // An event shows a listener that is left over, where a live value would hide it.
    const emit = `this.nsp.emit('votes', this.shared);`;
    afterTest(edit('server/poll.ts', 'await wake', `${emit} await wake`));
    afterTest(edit('src/Poll.tsx', 'useLive,', 'useEvent, useLive,'));
    const listen = `useEvent(client, 'votes', (it) => (window as any).heard.push('old ' + it.tea));`;
    edit('src/Poll.tsx', 'const members', `${listen} const members`);
    await startVite();
    const { page, shows } = await visit();
    await shows('p', '1 here');
    await page.evaluate('window.heard = []');
    const heard = (...votes: string[]) =>
      eventually(async () => expect(await page.evaluate('heard')).toEqual(votes));

    edit('src/Poll.tsx', "'old '", "'tea '");
    edit('src/Poll.tsx', 'Tea or coffee?', 'Reloaded');
    await shows('h1', 'Reloaded');
    await page.getByText('Tea:').click();
    await heard('tea 1');

    await shows('button', ['Tea: 1', 'Coffee: 0']);
    edit('server/poll.ts', '+= 1', '+= 10');
    await shows('button', ['Tea: 0', 'Coffee: 0']);
    await page.getByText('Tea:').click();
    await shows('button', ['Tea: 10', 'Coffee: 0']);
    await heard('tea 1', 'tea 10');
    await shows('p', '1 here');
  });
});
