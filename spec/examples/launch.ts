import { type ChildProcess, spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';

const root = join(__dirname, '../..');

/** Runs the command behind one of package.json's scripts, on any free port. */
export function launch(script: 'start' | 'start:cluster', env: Record<string, string> = {}) {
  const { scripts } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  const PATH = dirname(process.execPath) + delimiter + process.env.PATH;
  // The script's `exec` puts Node in the shell's place, so signals to the child reach the example.
  return watch(
    spawn(scripts[script], { cwd: root, env: environment({ PATH, ...env }), shell: true }),
  );
}

export function environment(env: Record<string, string> = {}) {
  return { ...process.env, PORT: '0', WORKERS: '2', REDIS_URL: '', ...env };
}

export function watch(child: ChildProcess) {
  const output = { stdout: '', stderr: '' };
  let hasEnded = false;
  const waiters: (() => void)[] = [];
  const wake = () => waiters.splice(0).forEach((waiter) => waiter());
  for (const name of ['stdout', 'stderr'] as const) {
    child[name]!.setEncoding('utf8').on('data', (text) => ((output[name] += text), wake()));
  }
  // Workers share the pipes, so this also says that none of them is left.
  const ended = new Promise<number | null>((resolve) => {
    child.on('close', (code) => ((hasEnded = true), wake(), resolve(code)));
  });

  /** The first group of each match, once there are `count`. */
  async function printed(pattern: RegExp, count = 1): Promise<string[]> {
    for (;;) {
      const found = [...(output.stdout + output.stderr).matchAll(new RegExp(pattern, 'g'))];
      if (found.length >= count) return found.map((match) => match[1]!);
      if (hasEnded) throw new Error(`It ended without printing ${pattern}:\n${output.stderr}`);
      await new Promise<void>((resolve) => waiters.push(resolve));
    }
  }

  return {
    child,
    output,
    ended,
    printed,
    address: async () => (await printed(/(http:\/\/127\.0\.0\.1:\d+) /))[0]!,
    workers: async (count: number) => (await printed(/Worker (\d+) is ready/, count)).map(Number),
    stop: (signal: NodeJS.Signals = 'SIGKILL') => (child.kill(signal), ended),
  };
}
