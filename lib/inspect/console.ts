import { createHash } from 'node:crypto';
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Server } from 'socket.io';
import { aString, expecting, fields, verify } from '../definition/expectations';
import type { Unchecked } from '../definition/shape';
import { aServer } from '../server/front-end';
import { describeEndpoint, describeNamespaces } from './describe';
import type { PageData } from './description';
import { type PageAssets, pageAssets } from './page-assets';

/**
 * The options of `createConsole`.
 *
 * @example
 * createConsole(io, { title: 'Chat', url: 'http://127.0.0.1:3000' });
 */
export interface ConsoleOptions {
  /** The page's heading. @defaultValue `'Socket.IO console'` */
  title?: string;
  /** The origin of the Socket.IO server. @defaultValue The page's own. */
  url?: string;
  /** Socket.IO's `path` as a browser sees it, if a proxy changes it. @defaultValue The server's. */
  path?: string;
}

/**
 * A request handler for `node:http` or Express.
 *
 * @example
 * const handler: ConsoleHandler = createConsole(io);
 */
export type ConsoleHandler = (request: IncomingMessage, response: ServerResponse) => void;

const anOrigin = expecting(
  'an origin, such as "http://127.0.0.1:3000"',
  (value) => typeof value === 'string' && /^https?:\/\/[\w.:[\]-]+\/?$/.test(value),
);

const aPath = expecting(
  'a path that starts with "/"',
  (value) => typeof value === 'string' && value.startsWith('/'),
);

/** Only the page's own script and style apply, and it can reach nothing but the server. */
function policyFor({ script, style }: PageAssets, url: string | undefined): string {
  const hash = (text: string): string =>
    `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
  return [
    "default-src 'none'",
    `script-src ${hash(script)}`,
    `style-src ${hash(style)}`,
    `connect-src 'self'${url ? ` ${url} ${url.replace('http', 'ws')}` : ''}`,
    'img-src data:',
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    "require-trusted-types-for 'script'",
  ].join('; ');
}

function pageFor({ markup, script, style }: PageAssets, json: string): string {
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Socket.IO console</title>
<link rel="icon" href="data:,">
<style>${style}</style>
${markup}
<script id="data" type="application/json">${json.replaceAll('<', '\\u003c')}</script>
<script>${script}</script>
</html>`;
}

/**
 * Returns a request handler that serves a page on which to try the server's controllers. The page
 * is an ordinary client, so guards apply. Whoever can load it can read the API's description: mount
 * it in development only, or behind your own authentication.
 *
 * @example
 * if (process.env.NODE_ENV === 'development') app.use('/console', createConsole(io));
 */
export function createConsole(
  io: Server<Unchecked, Unchecked, Unchecked, Unchecked>,
  options: ConsoleOptions = {},
): ConsoleHandler {
  verify('createConsole()', aServer, io, 'io');
  const known = fields({ title: aString, url: anOrigin, path: aPath });
  verify('createConsole()', known, options, 'options');
  const { title, path } = options;
  const url = options.url?.replace(/\/$/, '');

  function describe(): string {
    const endpoint = describeEndpoint(io);
    return JSON.stringify({
      title: title ?? 'Socket.IO console',
      url,
      path: path ?? endpoint.path,
      transports: endpoint.transports,
      namespaces: describeNamespaces(io),
    } satisfies PageData);
  }

  return (request, response) => {
    const send = (status: number, type: string, body: string, headers = {}): void => {
      response.writeHead(status, {
        'Content-Type': `${type}; charset=utf-8`,
        'Content-Length': Buffer.byteLength(body),
        'Cache-Control': 'no-store',
        'Referrer-Policy': 'no-referrer',
        'X-Content-Type-Options': 'nosniff',
        ...headers,
      });
      response.end(body);
    };
    if (request.method !== 'GET' && request.method !== 'HEAD') {
      return send(405, 'text/plain', 'Method not allowed', { Allow: 'GET, HEAD' });
    }
    // The page asks its own address again, so it needs to know nothing of where it is mounted.
    if (request.headers.accept === 'application/json') {
      return send(200, 'application/json', describe());
    }
    const assets = pageAssets();
    const headers = { 'Content-Security-Policy': policyFor(assets, url) };
    send(200, 'text/html', pageFor(assets, describe()), headers);
  };
}
