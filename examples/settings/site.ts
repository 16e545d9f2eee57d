import { build } from 'esbuild';
import { readFile } from 'node:fs/promises';
import type { RequestListener } from 'node:http';
import { join } from 'node:path';

/** Bundles the page, and returns the listener that serves it from memory. */
export async function buildSite(): Promise<RequestListener> {
  const page = (name: string): string => join(__dirname, 'page', name);
  const script = await build({ entryPoints: [page('main.ts')], bundle: true, write: false });
  const files = new Map([
    ['/', { type: 'text/html', body: await readFile(page('index.html'), 'utf8') }],
    ['/style.css', { type: 'text/css', body: await readFile(page('style.css'), 'utf8') }],
    ['/main.js', { type: 'text/javascript', body: script.outputFiles[0]!.text }],
  ]);
  return (request, response) => {
    const file = files.get(request.url!.split('?')[0]!);
    const { type, body } = file ?? { type: 'text/plain', body: 'Not found' };
    response.writeHead(file ? 200 : 404, { 'Content-Type': `${type}; charset=utf-8` }).end(body);
  };
}
