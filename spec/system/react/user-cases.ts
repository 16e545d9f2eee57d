import { eventually, type Setting, startApp } from './harness';

const toasts = { id: 'toasts', url: '/toasts' };

/** The ways in which an application says that the user is another. */
const SWITCHES: [string, (name: string) => object][] = [
  ['the auth object changes', () => ({ id: 'room' })],
  ['an auth function and a new component', (name) => ({ id: name, auth: 'function' })],
  ['an auth function and `user`', (user) => ({ id: 'room', auth: 'function', options: { user } })],
];

export function userCases(setting: Setting) {
  describe.each(SWITCHES)('another user signs in: %s', (_, how) => {
    const as = (name): any => ({ url: '/rooms/a', name, stream: ['items'], ...how(name) });

    test.each([
      ['alone', []],
      ['beside a namespace that stays', [toasts]],
    ])('nothing of the first is shown, %s', async (_, others) => {
      const app = await startApp(setting, '', { connectionStateRecovery: {} });
      await app.show(as('ann'), ...others);
      await app.shows('button', 'streaming ann/rooms/a');
      const first = app.socket('ann/rooms/a');
      const chatter = setInterval(() => first.connected && first.emit('said', 'for ann'), 1);
      try {
        await eventually(async () => expect(await app.read('events.length')).toBeGreaterThan(0));
        const views = JSON.stringify([{ ...as('bob'), onMount: 'whoAmI' }, ...others]);
        await app.read(`show(${views}), events.length = renders.length = 0`);
        await app.shows('button', 'streaming bob/rooms/a');
        await app.hasSockets('bob/rooms/a', ...others.map(() => 'guest/toasts'));
      } finally {
        clearInterval(chatter);
      }
      expect(await app.read('painted[1]')).toMatch(/^connecting streaming( connected)?$/);
      expect(await app.read('JSON.stringify([events, renders, results])')).not.toContain('ann');
      expect(new Set(await app.read('results'))).toEqual(new Set(['bob/rooms/a']));
      expect(app.socket('bob/rooms/a').recovered).toBe(false);
      if (!others.length) expect(app.socket('bob/rooms/a').conn).not.toBe(first.conn);
    });

    test('what the first left unsent is never sent', async () => {
      const app = await startApp(setting);
      const guard = app.hold('ann/rooms/a');
      await app.show(as('ann'), toasts);
      await eventually(() => expect(app.log).toContain('guard ann/rooms/a'));
      await app.read(`{
        record.first = clients.${as('ann').id};
        first.methods.whoAmI().catch((error) => results.push(error.code));
        void first.socket.emit('whoAmI');
      }`);
      await app.show(as('bob'), toasts);
      await eventually(async () => expect(await app.read('results')).toEqual(['DISCONNECTED']));
      guard.resolve();
      await app.shows('button', 'streaming bob/rooms/a');
      await app.hasSockets('bob/rooms/a', 'guest/toasts');
      expect(await app.read('first.methods.whoAmI().catch((e) => e.code)')).toBe('DISCONNECTED');
      expect(app.log.filter((line) => !line.startsWith('guard'))).toEqual(['open bob/rooms/a']);
    });
  });

  test('an event of the first user that a slow network delivers late is dropped', async () => {
    const app = await startApp(setting);
    const as = (name) => ({ id: 'room', url: '/rooms/a', name });
    await app.show(as('ann'), toasts);
    await app.shows('p', ['connected', 'connected']);
    const { conn } = app.socket('ann/rooms/a');
    const guard = app.hold('bob/rooms/a');
    await app.show(as('bob'), toasts);
    await eventually(() => expect(app.log).toContain('guard bob/rooms/a'));
    conn.write('2/rooms/a,["said","for ann"]');
    guard.resolve();
    await app.shows('#room', 'connected');
    expect(app.socket('bob/rooms/a').conn).toBe(conn);
    await app.socket('bob/rooms/a').emitWithAck('said', 'for bob');
    expect(await app.read('events')).toEqual(['room for bob']);
  });

  test('`user` gives a new connection, which has the new cookie', async () => {
    const app = await startApp(setting);
    for (const user of ['ann', 'bob']) {
      await app.read(`document.cookie = 'user=${user}'`);
      await app.show({ id: 'room', url: '/rooms/a', options: { user } }, toasts);
      await eventually(() =>
        expect(app.socket('guest/rooms/a').handshake.headers.cookie).toBe(`user=${user}`),
      );
    }
  });
}
