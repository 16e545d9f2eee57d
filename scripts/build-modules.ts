import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, posix, resolve } from 'node:path';

// socket.io-client has one set of declarations for `import` and another for `require`, and a Socket
// of one is no Socket of the other. So the entries that mention it get ES module declarations too,
// in front of the same CommonJS code.

const FOLDERS = ['client', 'react', 'vue', 'testing'];

const inDist = (path: string): string => resolve(__dirname, '../dist', path);

/** An ES module names the whole file, with its extension. */
function complete(folder: string, specifier: string): string {
  const target = posix.join(folder, specifier);
  const index = existsSync(inDist(`${target}.d.ts`)) ? '' : '/index';
  return `${specifier}${index}.${FOLDERS.includes(target.split('/')[0]!) ? 'mjs' : 'js'}`;
}

for (const folder of FOLDERS) {
  const files = readdirSync(inDist(folder), { recursive: true, encoding: 'utf8' });
  for (const file of files.filter((name) => name.endsWith('.d.ts'))) {
    const declarations = readFileSync(inDist(`${folder}/${file}`), 'utf8').replace(
      /(?<=(?:from |import\()['"])\.[^'"]*/g,
      (specifier) => complete(posix.join(folder, dirname(file)), specifier),
    );
    writeFileSync(inDist(`${folder}/${file.replace(/ts$/, 'mts')}`), declarations);
  }
  const names = Object.keys(createRequire(__filename)(inDist(folder)));
  writeFileSync(
    inDist(`${folder}/index.mjs`),
    `export { ${names.join(', ')} } from './index.js';\n`,
  );
}
