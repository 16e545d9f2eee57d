import { eventually, type Setting, startApp } from './harness';

const room = (id: string, more = {}) => ({ id, url: '/rooms/a', ...more });
const toasts = { id: 'toasts', url: '/toasts' };

export function sharingCases(setting: Setting) {
  test('two components share one socket, hear each event once, and leave nothing', async () => {
    const app = await startApp(setting);
    await app.show(room('one'), room('two', { url: `${app.url}/rooms/a` }), toasts);
    await app.shows('p', ['connected', 'connected', 'connected']);
    expect(app.log).toEqual(['guard guest/rooms/a', 'guard guest/toasts']);
    expect(app.transports).toHaveLength(1);

    const say = (text) => app.socket('guest/rooms/a').emitWithAck('said', text);
    await say('first');
    expect(await app.read('events')).toEqual(['one first', 'two first']);
    // The answer is from the state of the latest render.
    await eventually(async () => expect(await app.read('heard')).toMatchObject({ one: 1, two: 1 }));
    expect(await say('second')).toBe(1);

    await app.show(room('two'));
    await app.hasSockets('guest/rooms/a');
    await say('third');
    expect(await app.read('events.slice(4)')).toEqual(['two third']);

    await app.page.clock.install();
    await app.show();
    await app.page.clock.runFor(1000);
    const state = `[s.active, s.listeners('said'), s.listeners('connect'), Object.keys(s.io.nsps)]`;
    expect(await app.read(`(s => ${state})(clients.two.socket)`)).toEqual([false, [], [], []]);
    await app.page.clock.resume();
    await eventually(() => expect(app.io.engine.clientsCount).toBe(0));
    expect(await app.read('clients.two.methods.whoAmI().catch((e) => e.code)')).toBe(
      'DISCONNECTED',
    );
    expect(app.transports).toHaveLength(1);
  });

  test.each(['value', 'function'])(
    'a component that mounts late is connected in its first render (auth by %s)',
    async (auth) => {
      const app = await startApp(setting);
      const user = { name: 'ann', auth };
      await app.show(room('early', user));
      await app.shows('#early', 'connected');
      await app.show(room('early', user), room('late', user));
      const renders = await app.read(`renders.filter(({ id }) => id === 'late')`);
      expect(new Set(renders.map(({ status }) => status))).toEqual(new Set(['connected']));
      expect(app.log).toEqual(['guard ann/rooms/a']);
    },
  );

  test('the next page takes over the socket, and calls made on leaving are answered', async () => {
    const app = await startApp(setting);
    await app.show(room('first', { onUnmount: 'whoAmI' }));
    const rehearsed = setting.mountsOnce ? [] : ['guest/rooms/a'];
    await app.shows('#first', 'connected');
    await eventually(async () => expect(await app.read('results')).toEqual(rehearsed));
    const slow = app.hold('slow');
    await app.read('void clients.first.methods.slow().then((it) => results.push(it))');
    await app.show(room('second'));
    slow.resolve('saved');
    await eventually(async () =>
      expect(await app.read('results.sort()')).toEqual([...rehearsed, 'guest/rooms/a', 'saved']),
    );
    expect(app.log.filter((line) => line.startsWith('guard'))).toHaveLength(1);
  });

  test.each([
    ['at once', false, {}],
    ['after the first has closed', true, {}],
    ['in a new component with an auth function', false, { auth: 'function' }],
  ])('from room a to b and back %s', async (_, waits, user: any) => {
    const app = await startApp(setting);
    for (const name of ['a', 'b', 'a']) {
      const id = user.auth ? name : 'room';
      const label = `ann/rooms/${name}`;
      await app.read('renders.length = 0');
      const view = { id, url: `/rooms/${name}`, name: 'ann', stream: ['items'], ...user };
      await app.show(view, toasts);
      await app.shows('button', `streaming ${label}`);
      expect(new Set(await app.read('renders.flatMap((it) => it.items ?? [])'))).toEqual(
        new Set([label]),
      );
      if (waits) await app.hasSockets(label, 'guest/toasts');
      await app.read(`clients.${id}.methods.toast()`);
      expect(await app.read('events.splice(0)')).toEqual([`toasts toast from ${label}`]);
    }
    await app.hasSockets('ann/rooms/a', 'guest/toasts');
    expect(app.transports).toHaveLength(1);
  });

  test('a room that is left while its guard runs keeps no socket', async () => {
    const app = await startApp(setting);
    const guard = app.hold('guest/rooms/a');
    await app.show(room('room'), toasts);
    await app.shows('#toasts', 'connected');
    await app.show(toasts);
    await eventually(async () => expect(await app.read('clients.room.status')).toBe('closed'));
    guard.resolve();
    await app.show(room('room', { url: '/rooms/b' }), toasts);
    await app.hasSockets('guest/rooms/b', 'guest/toasts');
    expect(app.transports).toHaveLength(1);
  });

  test('two users side by side each have their own socket', async () => {
    const app = await startApp(setting);
    await app.show(room('ann', { name: 'ann' }), room('bob', { name: 'bob', onMount: 'whoAmI' }));
    await app.shows('p', ['connected', 'connected']);
    expect(await app.read('clients.ann.methods.whoAmI()')).toBe('ann/rooms/a');
    expect(await app.read('clients.bob.methods.whoAmI()')).toBe('bob/rooms/a');
    expect(new Set(await app.read('results'))).toEqual(new Set(['bob/rooms/a']));
  });

  test('a component can suspend on a call before it has mounted', async () => {
    const app = await startApp(setting);
    await app.show(room('room', { suspends: true }));
    await app.shows('#room', 'guest/rooms/a');
    await app.show();
    await app.hasSockets();
  });

  test('the status follows a lost connection, a disconnection and a refusal', async () => {
    const app = await startApp(setting);
    await app.show(room('room'));
    await app.shows('#room', 'connected');
    const guard = app.hold('guest/rooms/a');
    app.socket('guest/rooms/a').conn.close();
    await app.shows('#room', 'reconnecting');
    guard.resolve();
    await app.shows('#room', 'connected');
    app.socket('guest/rooms/a').disconnect();
    await app.shows('#room', 'closed');
    await app.show(room('room', { name: 'banned' }));
    await app.shows('#room', 'refused');
    expect(await app.read('painted')).toEqual(['connecting', 'connecting']);
  });

  test('with autoConnect off, it is closed until the application connects it', async () => {
    const app = await startApp(setting);
    await app.show(room('room', { options: { socket: { autoConnect: false } } }));
    await app.shows('#room', 'closed');
    await app.read('void clients.room.socket.connect()');
    await app.shows('#room', 'connected');
  });

  test('a refusal with retryAfter is waited out, and is never shown', async () => {
    const app = await startApp(setting);
    await app.show(room('room', { name: 'early', onMount: 'whoAmI' }));
    await app.shows('#room', 'connected');
    expect(app.log.filter((line) => line.startsWith('guard'))).toHaveLength(3);
    expect(new Set(await app.read('renders.map((it) => it.status)'))).toEqual(
      new Set(['connecting', 'connected']),
    );
    await eventually(async () => expect(await app.read('results[0]')).toBe('early/rooms/a'));
  });

  test('an auth function that fails is reported, and asked again', async () => {
    const app = await startApp(setting);
    await app.show(room('room', { name: 'ann', auth: 'failsOnce' }));
    await app.hasSockets('ann/rooms/a');
    expect(await app.read('results')).toEqual(['No token']);
  });
}
