import react from '@vitejs/plugin-react';
import type { RequestHandler } from 'express';
import type { Server } from 'node:http';
import { extname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build, createServer, type InlineConfig, type Rollup } from 'vite';

const pathOf = (relative: string): string => fileURLToPath(new URL(relative, import.meta.url));

const config = (): InlineConfig => ({
  configFile: false,
  root: pathOf('../page'),
  logLevel: 'warn',
  plugins: [react()],
  // The library comes from this repository's source. An application installs it, and needs no alias.
  resolve: {
    alias: [
      { find: /^socket\.io-driver\/(\w+)$/, replacement: pathOf('../../../lib/$1/index.ts') },
    ],
  },
});

/** Builds the page, and serves it from memory. */
export async function builtSite(): Promise<RequestHandler> {
  const { output } = (await build({
    ...config(),
    build: { write: false, target: 'es2022' },
  })) as Rollup.RollupOutput;
  return (request, response, next) => {
    const name = request.path.slice(1) || 'index.html';
    const file = output.find(({ fileName }) => fileName === name);
    if (!file) return next();
    response.type(extname(name)).send(Buffer.from(file.type === 'chunk' ? file.code : file.source));
  };
}

/** Serves the page's source through Vite, which reloads a component when its file is saved. */
export async function liveSite(server: Server): Promise<RequestHandler> {
  // Vite would otherwise serve any file of the package, the database included.
  const allow = ['../page', '../model.ts', '../node_modules', '../../../lib'].map(pathOf);
  const vite = await createServer({
    ...config(),
    server: { middlewareMode: true, hmr: { server }, fs: { allow } },
  });
  return vite.middlewares;
}
