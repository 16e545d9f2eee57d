import { eventually, type Setting, startApp } from './harness';

const reading = (id: string, ...live: unknown[]) => ({ id, url: '/rooms/a', name: 'ann', live });

export function liveCases(setting: Setting) {
  test('components share a live value, its optimistic changes and one request', async () => {
    const app = await startApp(setting);
    await app.show(reading('early', 'note', 'x'));
    await app.shows('data', 'live ann x');
    await app.show(reading('early', 'note', 'x'), reading('late', 'note', 'x'));
    expect(await app.read(`renders.find((it) => it.id === 'late' && it.live).live`)).toBe(
      'live ann x',
    );

    const write = app.hold('write');
    await app.read(`void mutates.late(() => 'ann x?', () => clients.late.methods.write('!'))`);
    await app.shows('data', ['live ann x?', 'live ann x?']);
    write.resolve();
    await app.shows('data', ['live ann x!', 'live ann x!']);
    await app.show(reading('next', 'note', 'x'));
    expect(await app.read('painted.at(-1)')).toBe('connected live ann x!');
    await app.read('clients.next.methods.whoAmI()');
    expect(app.log.filter((line) => line.startsWith('subscribe'))).toEqual(['subscribe ann x']);
  });

  test('other arguments or another user load anew, and skip keeps the data', async () => {
    const app = await startApp(setting);
    await app.show(reading('room', { name: 'note', skip: true }, 'x'));
    await app.read('clients.room.methods.whoAmI()');
    await app.shows('data', 'idle');
    expect(app.log).not.toContain('subscribe ann x');
    await app.show(reading('room', 'note', 'x'));
    await app.shows('data', 'live ann x');
    await app.show(reading('room', { name: 'note', skip: true }, 'x'));
    await app.shows('data', 'idle ann x');
    await app.read(`clients.room.methods.write('!')`);
    await app.show(reading('room', 'note', 'x'));
    expect(await app.read('painted.at(-1)')).toBe('connected stale ann x');
    await app.shows('data', 'live ann x!');

    await app.show(reading('room', 'note', 'y'));
    expect(await app.read('painted.at(-1)')).toBe('connected loading');
    await app.shows('data', 'live ann y!');
    await app.show({ ...reading('room', 'note', 'y'), name: 'bob' });
    expect(await app.read('painted.at(-1)')).toBe('connecting loading');
    await app.shows('data', 'live bob y!');
  });

  test('a live value is stale while disconnected, and a new key tries a failed one again', async () => {
    const app = await startApp(setting);
    const subscriptions = () => app.log.filter((line) => line === 'subscribe ann secret');
    await app.show(reading('room', 'note', 'x'));
    await app.shows('data', 'live ann x');
    const guard = app.hold('ann/rooms/a');
    app.socket('ann/rooms/a').conn.close();
    await app.shows('data', 'stale ann x');
    guard.resolve();
    await app.shows('data', 'live ann x');

    await app.show(reading('room', 'note', 'secret'));
    await app.shows('data', 'error UNAUTHORIZED');
    await app.show(reading('room', { name: 'note', key: 2 }, 'secret'));
    await eventually(() => expect(subscriptions()).toHaveLength(2));
  });
}
