import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';
import { blocks } from './doc-blocks';

const root = join(__dirname, '../..');
let project: string;

beforeAll(() => {
  project = mkdtempSync(join(tmpdir(), 'rpc-docs-'));
  mkdirSync(join(project, 'node_modules'));
  symlinkSync(root, join(project, 'node_modules/socket.io-driver'), 'junction');
});
afterAll(() => rmSync(project, { recursive: true }));

/** Runs `code` in a project that has the built package installed, and gives the lines it prints. */
async function run(file, code) {
  writeFileSync(join(project, file), code);
  const NODE_PATH = [join(root, 'node_modules'), process.env.NODE_PATH].join(delimiter);
  const { stdout, stderr } = await promisify(execFile)(process.execPath, [file], {
    cwd: project,
    env: { ...process.env, NODE_PATH, FORCE_COLOR: '0' },
    // Shorter than a callback's life, so a timer that holds the process open fails the test.
    timeout: 14_000,
  });
  expect(stderr).toBe('');
  return stdout.trimEnd().split('\n');
}

test.each(blocks.filter(({ inBrowser }) => !inBrowser))(
  '$file prints what the page says',
  async ({ file, code, prints }) => {
    expect(await run(file, code)).toEqual(prints);
  },
);

test('the system test knows every browser block', () => {
  expect(blocks.filter(({ inBrowser }) => inBrowser).map(({ file }) => file)).toEqual([
    'worker.html',
    'worker.js',
    'parent.html',
    'frame.html',
    'tab.html',
  ]);
});

test('a pending callback does not keep the process alive', async () => {
  const code = `
    const router = new (require('socket.io-driver/rpc').Router)();
    router.send = ({ e }) => console.log(e);
    router.emit('unanswered', () => {});`;
  expect(await run('pending.js', code)).toEqual(['unanswered']);
});

test('import and require give the same classes', async () => {
  const code = `
    import { createRequire } from 'node:module';
    import { Router } from 'socket.io-driver/rpc';
    console.log(Router === createRequire(import.meta.url)('socket.io-driver/rpc').Router);`;
  expect(await run('both.mjs', code)).toEqual(['true']);
});

test('the browser build is exported, and loads as CommonJS without setting a global', async () => {
  const code = `
    console.log(Object.keys(require('socket.io-driver/browser/rpc.min.js')).join(), typeof nmsg);`;
  expect(await run('bundle.js', code)).toEqual(['Api,Router,RouterBuffered undefined']);
});
