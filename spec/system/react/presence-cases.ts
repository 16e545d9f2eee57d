import { eventually, type Setting, startApp } from './harness';

const watching = (id: string, more = {}) => ({
  id,
  url: '/rooms/a',
  name: 'ann',
  presence: true,
  ...more,
});

export function presenceCases(setting: Setting) {
  test('a component that mounts late has the list in its first render', async () => {
    const app = await startApp(setting);
    const bob = await app.connect('/rooms/a', { auth: { name: 'bob' } });
    await app.show(watching('early', { presence: false }));
    await app.shows('p', 'connected');
    await app.show(watching('early'));
    await app.shows('output', 'ann,bob');
    await app.show(watching('early'), watching('late'));
    const first = `renders.find(({ id, members }) => id === 'late' && members).members`;
    expect(await app.read(first)).toEqual(['ann', 'bob']);

    await app.show(watching('late'));
    bob.disconnect();
    await app.shows('output', 'ann');
  });

  test("a component that takes another's place keeps the list, and does not ask again", async () => {
    const app = await startApp(setting);
    await app.show(watching('first'));
    await app.shows('output', 'ann');
    const events: string[] = [];
    app.socket('ann/rooms/a').onAny((event) => events.push(event));
    await app.show(watching('second'));
    await app.read('clients.second.methods.whoAmI()');
    expect(events.filter((event) => event.startsWith('presence'))).toEqual([]);
    expect(await app.page.textContent('output')).toBe('ann');
  });

  test("a Socket.IO room has its own list, and another namespace's is never shown", async () => {
    const app = await startApp(setting);
    await app.connect('/rooms/a', { auth: { name: 'bob' } });
    await app.show(watching('all'));
    await app.shows('output', 'ann,bob');
    await app.socket('ann/rooms/a').join('team');
    await app.show(watching('all'), watching('team', { presence: { room: 'team' } }));
    await app.shows('output', ['ann,bob', 'ann']);

    await app.show(watching('all', { url: '/rooms/b' }));
    expect(await app.read('painted.at(-1)')).toBe('connecting');
    await app.shows('output', 'ann');
  });

  test("the next user is not shown the last user's list", async () => {
    const app = await startApp(setting);
    await app.show(watching('first', { auth: 'function' }));
    await app.shows('output', 'ann');
    await app.show(watching('second', { auth: 'function', name: 'bob' }));
    expect(await app.read('painted.at(-1)')).toBe('connecting');
    await eventually(async () => expect(await app.page.textContent('output')).toBe('bob'));
  });
}
