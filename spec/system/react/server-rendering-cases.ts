import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { run } from '../../package/project';
import { startServer } from '../../support/loopback';
import { bundle, type Setting, startApp } from './harness';

const reactProgram = (views: string) => `
  import { renderToString } from 'react-dom/server';
  import { app } from './views';
  process.stdout.write(renderToString(app(${views})));`;

export function serverRenderingCases(setting: Setting, programFor = reactProgram) {
  test('server rendering connects nothing, and its page hydrates with no warning', async () => {
    const watched = await startServer();
    const connections = jest.fn();
    watched.http.on('connection', connections);
    const views = (origin) => [
      { id: 'room', url: '/rooms/a', name: 'ann', stream: ['items'], presence: true },
      { id: 'toasts', url: `${origin}/toasts` },
      { id: 'notes', url: `${origin}/rooms/b`, live: ['note', 'x'] },
    ];
    const file = join(setting.folder, 'render.cjs');
    const source = programFor(JSON.stringify(views(watched.url)));
    writeFileSync(file, await bundle(setting.modules, 'node', source));
    // It ends by itself, so nothing is left open. A warning would be part of what it printed.
    const html = await run(setting.folder, process.execPath, file);
    expect(html).toMatch(/^<.*<p id="room">connecting<.*>$/);
    expect(connections).not.toHaveBeenCalled();

    const app = await startApp(setting, html);
    await app.read(
      `record.rendered = document.querySelector('p'), hydrate(${JSON.stringify(views(''))})`,
    );
    await app.shows('p', ['connected', 'connected', 'connected']);
    await app.shows('data', 'live guest x');
    await app.shows('button', 'streaming ann/rooms/a');
    expect(await app.read('rendered.isConnected')).toBe(true);
  });
}
