// What a page downloads, beside socket.io-client and its framework.
import { gzipSync } from 'node:zlib';
import { buildSync } from 'esbuild';
import type { Case } from './case';

/** What a page imports, by the key of its figure. */
export const IMPORTS = {
  client: ['client', 'createClient'],
  live: ['client', 'createClient, liveStore'],
  react: ['react', 'useClient, useLive'],
  vue: ['vue', 'useClient, useLive'],
} as const;

function gzippedSize([entry, names]: readonly [string, string]): number {
  const contents = `export { ${names} } from 'socket.io-driver/${entry}';`;
  const { outputFiles } = buildSync({
    stdin: { contents, resolveDir: __dirname },
    external: ['socket.io-client', 'react', 'vue'],
    bundle: true,
    minify: true,
    format: 'esm',
    write: false,
    // The benchmark's own would lead to the library's declaration files.
    tsconfigRaw: {},
  });
  return gzipSync(outputFiles[0]!.contents, { level: 9 }).length;
}

export const bundle: Case = {
  contenders: ['driver'],
  rounds: 1,
  sockets: () => 0,
  run: async () => [
    Object.fromEntries(Object.entries(IMPORTS).map(([key, page]) => [key, gzippedSize(page)])),
  ],
};
