import { buildSync } from 'esbuild';
import { getEventListeners } from 'node:events';
import { resolve } from 'node:path';
import { runInNewContext } from 'node:vm';
import { serve } from '../support/serve';
import { failed, scripted } from './scripted-server';

describe('on an engine that has little more than ES2015, as Hermes documents', () => {
  const LATER_FEATURES = [
    'Array.prototype.at',
    'Array.prototype.findLast',
    'Array.prototype.toSorted',
    'FinalizationRegistry',
    'Object.groupBy',
    'Object.hasOwn',
    'Promise.allSettled',
    'Promise.any',
    'Promise.withResolvers',
    'String.prototype.at',
    'String.prototype.replaceAll',
    'WeakRef',
  ];
  const [{ text: bundle }] = buildSync({
    entryPoints: [resolve(__dirname, '../../lib/client/create-client.ts')],
    bundle: true,
    globalName: 'bundle',
    write: false,
  }).outputFiles;

  /** It has no `crypto`, `Blob`, `DOMException`, `queueMicrotask` or `Symbol.asyncIterator`. */
  async function start() {
    const { socket } = await serve(
      {
        methods: {
          echo: (value, callback) => (callback?.(value), value),
          async *lines() {
            yield 'line';
          },
        },
      },
      { receipts: true },
    );
    const globals: any = { setTimeout, clearTimeout, console };
    const createClient = runInNewContext(
      `${LATER_FEATURES.map((name) => `delete ${name};`).join('')}
      { const { for: lookUp, iterator, toPrimitive, toStringTag } = Symbol;
        Symbol = Object.assign(Symbol.bind(), { for: lookUp, iterator, toPrimitive, toStringTag }); }
      ${bundle}
      bundle.createClient`,
      globals,
    );
    return { globals, socket, createClient, client: createClient(socket) };
  }

  test('calls, callbacks, streams and a controller work', async () => {
    const { client, createClient, socket } = await start();
    const callback = jest.fn();
    expect(await client.methods.echo({ list: [1] }, callback)).toEqual({ list: [1] });
    expect(callback.mock.calls).toEqual([[{ list: [1] }]]);
    expect((await client.streams.lines()['@@asyncIterator']().next()).value).toBe('line');
    const other = createClient(socket, { controller: { contexts: { away: {} } } });
    await other.switchContext('away');
    expect(other.contextName).toBe('away');
  });

  test('a retried call fails alone and names the polyfill, and works with it', async () => {
    const { client, globals } = await start();
    const retried = client.with({ retry: true }).methods;
    const [first, later] = [retried.echo(1), client.methods.echo(2)];
    await expect(first).rejects.toMatchObject(
      failed('INVALID_INPUT', 'react-native-get-random-values'),
    );
    expect(await later).toBe(2);
    globals.crypto = { getRandomValues: (array) => crypto.getRandomValues(array) };
    expect(await retried.echo(3)).toBe(3);
  });
});

describe('abort signals', () => {
  test('one that has no reason gives an AbortError, before a request and during it', async () => {
    const { client, rest } = await scripted();
    const signal: any = Object.assign(new EventTarget(), { aborted: false });
    const { methods, streams } = client.with({ signal });
    const requests = [methods.run(), streams.read().next()];
    await rest();
    signal.aborted = true;
    signal.dispatchEvent(new Event('abort'));
    requests.push(methods.run(), streams.read().next());
    const errors = await Promise.all(requests.map((it) => it.catch((error) => error)));
    expect(errors.map((it) => it instanceof Error && it.name)).toEqual(Array(4).fill('AbortError'));
  });

  test('30,000 calls put one listener on theirs, and it aborts them all', async () => {
    const { client } = await scripted();
    const stop = new AbortController();
    const calls = Array.from({ length: 30_000 }, () =>
      client
        .with({ signal: stop.signal })
        .methods.run()
        .catch((reason) => reason),
    );
    expect(getEventListeners(stop.signal, 'abort')).toHaveLength(1);
    stop.abort('enough');
    expect(new Set(await Promise.all(calls))).toEqual(new Set(['enough']));
    expect(getEventListeners(stop.signal, 'abort')).toEqual([]);
  });

  test('one that outlives its calls is left bare, and still aborts later ones', async () => {
    const { client, read, write } = await scripted();
    const stop = new AbortController();
    const { methods } = client.with({ signal: stop.signal });
    await Promise.all([methods.run(), read().then(({ i }) => write({ r: i }))]);
    expect(getEventListeners(stop.signal, 'abort')).toEqual([]);
    const later = methods.run();
    stop.abort('enough');
    await expect(later).rejects.toBe('enough');
  });
});
