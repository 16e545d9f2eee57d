import { execFile } from 'node:child_process';
import { join } from 'node:path';

// The fixtures load the built package by its name, as a user's tests do.

jest.setTimeout(90_000);

const cwd = join(__dirname, 'fixtures');

function node(args: string[], env = {}) {
  return new Promise<{ exit: unknown; output: string }>((resolve) => {
    const options = { cwd, env: { ...process.env, FORCE_COLOR: '0', ...env }, timeout: 60_000 };
    execFile(process.execPath, args, options, (error, stdout, stderr) =>
      resolve({ exit: error ? (error.signal ?? error.code) : 0, output: stdout + stderr }),
    );
  });
}

const config = { rootDir: cwd, testRegex: 'under-jest', transform: {}, testTimeout: 20_000 };
const underJest = [
  require.resolve('jest/bin/jest'),
  '--detectOpenHandles',
  `--config=${JSON.stringify(config)}`,
];

test('under Jest, no handle stays open and the process ends by itself', async () => {
  const { exit, output } = await node(underJest);
  expect(output).toContain('3 passed, 3 total');
  expect(output).not.toMatch(/open handle|did not exit/);
  expect(exit).toBe(0);
});

test('Jest does notice when the same tests forget to close', async () => {
  const { output } = await node([...underJest, '--forceExit'], { FORGET_TO_CLOSE: '1' });
  expect(output).toMatch(/open handle.*TCPSERVERWRAP/s);
});

test('under node:test, the process ends by itself', async () => {
  const { exit, output } = await node(['--test', '--test-reporter=tap', 'under-node.js']);
  expect(output).toMatch(/# pass 3\n# fail 0\n/);
  expect(exit).toBe(0);
});
