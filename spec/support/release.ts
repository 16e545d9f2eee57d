import { buildSync } from 'esbuild';
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { findProgram } from './programs';

const FIRST_RELEASE = '1e58d51';
const root = join(__dirname, '../..');

/** The first release's root, client and Redis entries as one object. It needs the git history. */
export function loadFirstRelease(): any {
  const folder = mkdtempSync(join(tmpdir(), 'release-'));
  afterAll(() => rmSync(folder, { recursive: true }));
  const archive = join(folder, 'lib.tar');
  execFileSync(findProgram('git', 'git'), ['archive', '-o', archive, FIRST_RELEASE, 'lib'], {
    cwd: root,
  });
  execFileSync('tar', ['-xf', archive], { cwd: folder });
  symlinkSync(join(root, 'node_modules'), join(folder, 'node_modules'), 'junction');
  const outfile = join(folder, 'release.js');
  const contents = ['', '/client', '/redis'].map((it) => `export * from './lib${it}';`).join('\n');
  buildSync({
    stdin: { contents, resolveDir: folder },
    outfile,
    bundle: true,
    platform: 'node',
    target: 'es2022',
    packages: 'external',
  });
  return require(outfile);
}
