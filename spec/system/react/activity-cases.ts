import { type Setting, startApp } from './harness';

export function activityCases(setting: Setting) {
  test('a tree that <Activity> shows again is as on its first mount', async () => {
    const app = await startApp(setting);
    const view = { id: 'room', url: '/rooms/a', stream: ['items'], live: ['note', 'x'] };
    const tab = (mode) => ({ ...view, mode, presence: true, onLayout: 'whoAmI' });
    for (let round = 0; round < 2; round++) {
      await app.read('renders.length = results.length = 0');
      await app.show(tab('visible'));
      expect(await app.read('painted.at(-1)')).toMatch(/^connecting .*loading$/);
      await app.shows('p, button, data, output', [
        'connected',
        'streaming guest/rooms/a',
        'live guest x',
        'guest',
      ]);
      expect(await app.read('JSON.stringify(renders)')).not.toMatch(/closed|error/);
      expect(new Set(await app.read('results'))).toEqual(new Set(['guest/rooms/a']));
      await app.show(tab('hidden'));
      await app.hasSockets();
    }
    await app.show();
    expect(await app.read('clients.room.methods.whoAmI().catch((e) => e.code)')).toBe(
      'DISCONNECTED',
    );
  });
}
