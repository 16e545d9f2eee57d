import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { io } from 'socket.io-client';
import ts from 'typescript';
import { compilerOptions, createProject, root } from '../docs/snippets';
import { afterTest, disconnectAfterTest } from '../support/loopback';
import { startPostgres } from '../support/postgres';
import { freePort } from '../support/redis';

/** These blocks need more than spec/docs has, so their fences spell the language out. */
function blockOf(page: string, language: string): string {
  const text = readFileSync(join(root, page), 'utf8');
  return text.split(`\`\`\`${language}\n`)[1]!.split('```')[0]!;
}

test('the set-up for Postgres prints what it says', async () => {
  const [postgres, project] = [await startPostgres(), createProject([])];
  afterTest(() => (project.remove(), postgres.stop()));
  const snippet = { page: '.', file: 'postgres.js', prints: ['Hello'] };
  writeFileSync(project.pathOf(snippet), blockOf('docs/scaling.md', 'javascript'));
  expect(await project.run(snippet, { POSTGRES_URL: postgres.url })).toEqual(snippet.prints);
}, 60_000);

test("the recipe for NestJS serves a controller from Nest's container", async () => {
  const nest = join(root, 'bench/node_modules/@nestjs');
  if (!existsSync(nest)) {
    throw new Error("This test takes NestJS from the benchmark's packages: npm ci --prefix bench");
  }
  const code = blockOf('docs/decorators.md', 'typescript');
  const { project, remove } = createProject([]);
  afterTest(remove);
  const folder = join(project, 'nest');
  mkdirSync(join(folder, 'node_modules'), { recursive: true });
  symlinkSync(nest, join(folder, 'node_modules/@nestjs'));
  const main = join(folder, 'main.mjs');
  writeFileSync(main, ts.transpile(code, { ...compilerOptions, module: ts.ModuleKind.ES2022 }));

  const port = await freePort();
  const env = { ...process.env, PORT: String(port) };
  const child = spawn(process.execPath, [main], { env, stdio: ['ignore', 'ignore', 'inherit'] });
  const exited = once(child, 'exit');
  afterTest(() => (child.kill(), exited));
  const socket = io(`http://127.0.0.1:${port}/menu`, { transports: ['websocket'] });
  disconnectAfterTest(socket);
  expect(await Promise.race([socket.emitWithAck('dishes'), exited])).toEqual(['Soup']);
}, 60_000);
