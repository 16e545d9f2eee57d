import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { createProject, pages, root, snippetsOf } from './snippets';

const readme = readFileSync(join(root, 'README.md'), 'utf8');

test("the README's server and client run as pasted, with nothing supplied", async () => {
  const project = createProject(['README.md']);
  const [server, client, ...others] = snippetsOf('README.md');
  expect([server.name, client.name, others]).toEqual(['server.mjs', 'client.mjs', []]);
  const running = spawn(process.execPath, [project.pathOf(server)], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const exited = once(running, 'exit');
  try {
    const [ready] = await Promise.race([once(running.stdout, 'data'), exited]);
    expect([String(ready).trim()]).toEqual(server.prints);
    const ran = await promisify(execFile)(process.execPath, [project.pathOf(client)], {
      timeout: 20_000,
    });
    expect([ran.stdout.trim(), ran.stderr]).toEqual([...client.prints, '']);
  } finally {
    running.kill();
    await exited;
    project.remove();
  }
});

test('its install command names the file that npm pack makes', () => {
  const { name, version } = require('../../package.json');
  expect(readme).toContain(`npm install ./${name}-${version}.tgz`);
});

test('it lists every page of the manual', () => {
  const manual = readme.slice(readme.indexOf('## Manual'));
  expect(pages.filter((it) => it.startsWith('docs/') && !manual.includes(`(${it})`))).toEqual([]);
});
