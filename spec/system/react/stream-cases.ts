import { eventually, type Setting, startApp } from './harness';

const reading = (...stream: unknown[]) => ({ id: 'room', url: '/rooms/a', stream });

export function streamCases(setting: Setting) {
  test('a stream opens once, and again only when its arguments change by value', async () => {
    const app = await startApp(setting);
    const streams = () => app.log.slice(1).map((line) => line.split(' ')[0]);
    await app.show(reading('items', { a: 1, b: 2 }));
    await app.shows('button', 'streaming guest/rooms/a {"a":1,"b":2}');
    await app.show(reading('items', { b: 2, a: 1 }));
    await app.show(reading('items', { a: 3 }));
    await app.shows('button', 'streaming guest/rooms/a {"a":3}');
    expect(await app.read('painted[2]')).toBe('connected streaming');
    expect(streams()).toEqual(['open', 'abort', 'open']);
    await app.show({ id: 'room', url: '/rooms/a' });
    await eventually(() => expect(streams()).toEqual(['open', 'abort', 'open', 'abort']));
  });

  test('stop ends it on the server and keeps the items; a new key starts it again', async () => {
    const app = await startApp(setting);
    await app.show(reading('items'));
    await app.shows('button', 'streaming guest/rooms/a');
    await app.page.click('button');
    await app.shows('button', 'stopped guest/rooms/a');
    await eventually(() => expect(app.log).toContain('abort guest/rooms/a'));
    await app.show(reading({ name: 'items', key: 2 }));
    await app.shows('button', 'streaming guest/rooms/a');
  });

  test('skip requests nothing, and maxItems keeps the latest in few renders', async () => {
    const app = await startApp(setting);
    await app.show(reading({ name: 'items', skip: true }));
    await app.read('clients.room.methods.whoAmI()');
    await app.shows('button', 'idle');
    expect(app.log).not.toContain('open guest/rooms/a');
    await app.show(reading({ name: 'count', maxItems: 3 }, 2000));
    await app.shows('button', 'done 1998 1999 2000');
    expect(await app.read('renders.length')).toBeLessThan(500);
  });

  test('a failure comes after the items, as the ControllerError of /client', async () => {
    const app = await startApp(setting);
    await app.show(reading('breaks'));
    await app.shows('button', 'error BROKEN first');
  });

  test('a stream with a cursor starts there, and goes on after a reconnect', async () => {
    const app = await startApp(setting);
    const fourth = app.hold(4);
    await app.show(reading({ name: 'count', cursor: 1 }, 5));
    await app.shows('button', 'streaming 2 3');
    app.socket('guest/rooms/a').conn.close();
    await eventually(() => expect(app.transports).toHaveLength(2));
    fourth.resolve();
    await app.shows('button', 'done 2 3 4 5');
  });
}
