import { readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { install } from '../compat/workspace';
import { snippetsOf } from '../docs/snippets';
import { root, run, scratchFolder } from '../package/project';
import { afterTest } from '../support/loopback';

// Installs Vitest from the npm registry, and runs the recipe against the built package.

test("the manual's Vitest recipe passes", async () => {
  const page = readFileSync(join(root, 'docs/testing.md'), 'utf8');
  const project = scratchFolder();
  afterTest(() => rmSync(project, { recursive: true }));
  const modules = await install(project, /`(vitest@\d+)`/.exec(page)![1]);
  symlinkSync(root, join(modules, 'socket.io-driver'), 'junction');
  const chat = snippetsOf('docs/testing.md').find(({ name }) => name === 'chat.ts')!;
  writeFileSync(join(project, 'chat.ts'), chat.code);
  writeFileSync(join(project, 'chat.test.ts'), /^```typescript\n(.*?)^```$/ms.exec(page)![1]);
  const config = { test: { server: { deps: { external: [root] } } } };
  writeFileSync(join(project, 'vitest.config.mjs'), `export default ${JSON.stringify(config)};`);

  expect(await run(project, join(modules, '.bin/vitest'), 'run')).toMatch(/Tests +1 passed \(1\)/);
}, 300_000);
