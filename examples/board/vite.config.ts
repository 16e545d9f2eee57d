import vue from '@vitejs/plugin-vue';
import { fileURLToPath } from 'node:url';
import type { UserConfig } from 'vite';

const pathOf = (relative: string): string => fileURLToPath(new URL(relative, import.meta.url));

export default {
  root: pathOf('page'),
  logLevel: 'warn',
  plugins: [vue()],
  // Another node may be serving from this folder.
  build: { outDir: pathOf('dist'), emptyOutDir: false, target: 'es2022' },
  // The library comes from this repository's source. An application installs it, and needs no alias.
  resolve: {
    alias: [{ find: /^socket\.io-driver\/(\w+)$/, replacement: pathOf('../../lib/$1/index.ts') }],
  },
} satisfies UserConfig;
