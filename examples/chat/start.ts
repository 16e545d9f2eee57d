// What `npm run start:chat` runs: installs this folder's packages if need be, then starts the server.
import { spawnSync } from 'node:child_process';
import { existsSync, statSync } from 'node:fs';

const here = new URL('.', import.meta.url);
const installed = new URL('node_modules/.package-lock.json', here);
const locked = new URL('package-lock.json', here);

if (!existsSync(installed) || statSync(installed).mtimeMs < statSync(locked).mtimeMs) {
  const { status, error } = spawnSync(
    'npm',
    ['ci', '--ignore-scripts', '--no-audit', '--no-fund'],
    {
      cwd: here,
      shell: process.platform === 'win32',
      stdio: 'inherit',
    },
  );
  if (error) throw error;
  if (status !== 0) process.exit(status ?? 1);
}

const { main } = await import('./server/main');
try {
  await main();
  process.exit(0);
} catch (error) {
  console.error(`The chat stopped: ${(error as Error).message}`);
  process.exit(1);
}
