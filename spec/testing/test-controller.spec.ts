import { defineController } from 'socket.io-driver';
import { testController } from 'socket.io-driver/testing';
import { afterTest, deferred } from '../support/loopback';

async function start(subject, options?): Promise<any> {
  const server = await testController(subject, options);
  afterTest(server.close);
  return server;
}

const fail = (message) => () => {
  throw new Error(message);
};

const notices = defineController({
  emitters: {
    notify(text) {
      this.emit('notice', `own ${text}`);
      this.broadcast.emit('notice', `other ${text}`);
    },
  },
  methods: {
    who() {
      return [this.connectionId, this.handshake.auth];
    },
  },
});

describe('setting up', () => {
  test('one call gives a connected client, the handle and the server', async () => {
    const { client, handle, io, url } = await start(notices);
    expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+$/);
    expect(io.of('/').sockets.has(client.socket.id)).toBe(true);
    handle.all.notify('x');
    expect(await client.waitFor('notice')).toEqual(['own x']);
  });

  test('as() finds the same client in a sibling, with its auth unless it is given another', async () => {
    const methods = {
      ...notices.methods,
      tell() {
        (this as any).as('/notices').notify('x');
      },
    };
    const options = { siblings: { '/notices': notices }, auth: { name: 'a' } };
    const { client, connect } = await start({ methods }, options);
    const own = await client.sibling('notices');
    const other = await (await connect()).sibling('/notices', { auth: { name: 'b' } });
    await client.methods.tell();
    expect(await own.waitFor('notice')).toEqual(['own x']);
    expect(await other.waitFor('notice')).toEqual(['other x']);
    const [id] = await client.methods.who();
    expect(await own.methods.who()).toEqual([id, { name: 'a' }]);
    expect(await other.methods.who()).toEqual([expect.not.stringContaining(id), { name: 'b' }]);

    await expect(client.sibling('/notices')).rejects.toThrow('is in /notices already');
    await expect(client.sibling('/nowhere')).rejects.toThrow('Known: /notices, /');
    own.socket.disconnect();
    expect((await (await client.sibling('/notices')).methods.who())[0]).toBe(id);
  });

  test.each(['/rooms/:id', /^\/rooms\/(?<id>\d+)$/])('the pattern %s', async (namespace) => {
    const room = defineController({
      methods: {
        id() {
          return this.params.id;
        },
      },
    });
    const { client, connect } = await start(room, { namespace, at: '/rooms/7' });
    const clients = [client, await connect(), await connect({ at: '/rooms/8' })];
    expect(await Promise.all(clients.map((it) => it.methods.id()))).toEqual(['7', '7', '8']);
    await expect(start(room, { namespace })).rejects.toThrow('give one name of it as "at"');
  });

  test('a set-up function can use mixins, handles and the server', async () => {
    const { client } = await start(async (setupController, io) => {
      const sibling = setupController('/notices', notices);
      io.of('/main').use((socket, next) => ((socket.data.seen = true), next()));
      const methods = {
        tell(this: any) {
          this.as(sibling).notify(this.data.seen);
        },
      };
      return setupController('/main', {}, { methods });
    });
    const own = await client.sibling('/notices');
    await client.methods.tell();
    expect(await own.waitFor('notice')).toEqual(['own true']);
  });

  test('the options of the driver, the server and the connection apply', async () => {
    const { client, connect } = await start(
      { methods: { echo: (value) => value } },
      {
        driver: { guard: (socket) => socket.handshake.auth.ok === 1, limits: { depth: 1 } },
        server: { path: '/live', maxHttpBufferSize: 1000 },
        connection: { path: '/live', transports: ['polling'] },
        auth: { ok: 1 },
      },
    );
    expect(client.socket.io.engine.transport.name).toBe('polling');
    const refusal = (value) => client.methods.echo(value).catch((error) => error.details.limit);
    expect(await refusal([[1]])).toBe('depth');
    expect(await refusal('x'.repeat(2000))).toBe('maxHttpBufferSize');
    await expect(connect({ auth: {} })).rejects.toMatchObject({ code: 'UNAUTHORIZED' });
  });

  test('a first client that is refused rejects with the cause', async () => {
    await expect(start({ guard: fail('no database') })).rejects.toMatchObject({
      code: 'INTERNAL',
      cause: { message: 'no database' },
    });
    const hanging = start({ guard: () => deferred().promise }, { timeout: 50 });
    await expect(hanging).rejects.toThrow('Not connected to / in 50 ms');
  });

  test.each([
    [{}, { sibling: {} }, '"options.sibling" is not a known key'],
    [{}, { timeout: 0 }, '"options.timeout" must be a number above 0'],
    [{}, { driver: { limit: {} } }, '"options.limit" is not a known key'],
    [{}, { at: '/other' }, 'No controller serves "/other"'],
    [{ method: {} }, {}, '"method" is not a known key'],
    [undefined, {}, 'must be an object'],
    [() => {}, {}, 'must return a handle'],
    [() => {}, { namespace: '/a' }, 'chooses its own "namespace"'],
  ])('mistake %# is named', async (subject, options, message) => {
    await expect(start(subject, options)).rejects.toThrow(message);
  });
});

describe('errors', () => {
  test('each is recorded once, and the nearest onError still gets it', async () => {
    const [own, drivers] = [jest.fn(), jest.fn()];
    const { client, errors } = await start(
      { methods: { a: fail('a') }, onError: own },
      { siblings: { '/b': { methods: { b: fail('b') } } }, driver: { onError: drivers } },
    );
    await expect(client.methods.a()).rejects.toMatchObject({ code: 'INTERNAL' });
    await expect((await client.sibling('/b')).methods.b()).rejects.toThrow('Internal error');
    const seen = errors.map(({ error, event, socket }) => [error.message, event, socket.nsp.name]);
    expect(seen).toEqual([
      ['a', 'a', '/'],
      ['b', 'b', '/b'],
    ]);
    expect(own.mock.calls.map(([error]) => error.message)).toEqual(['a']);
    expect(drivers.mock.calls.map(([error]) => error.message)).toEqual(['b']);
  });

  test('one that no call waits for can be awaited', async () => {
    const { client, waitForError } = await start({ disconnected: fail('late') });
    await expect(waitForError({ timeout: 5 })).rejects.toThrow('No error was reported in 5 ms');
    client.socket.disconnect();
    expect(await waitForError()).toMatchObject({ event: 'disconnected' });
  });
});

describe('events', () => {
  const chat = defineController({
    connected: (socket) => socket.emit('welcome', 1, 2),
    methods: {
      say(text) {
        this.broadcast.emit('said', text);
      },
      ask() {
        return this.emitWithAck('question');
      },
      kick() {
        this.disconnect();
      },
    },
  });

  test('waits take events in order, whether they came before or after', async () => {
    const { client, connect } = await start(chat);
    const other = await connect();
    expect(await client.waitFor('welcome')).toEqual([1, 2]);
    await other.methods.say('a');
    await client.expectNo('anything');
    const waits = Promise.all([1, 2, 3].map(() => client.waitFor('said')));
    await Promise.all([other.methods.say('b'), other.methods.say('c')]);
    expect(await waits).toEqual([['a'], ['b'], ['c']]);
  });

  test('a wait that times out says what did come, and takes no later event', async () => {
    const { client, connect } = await start(chat);
    const other = await connect();
    await expect(client.waitFor('said', { timeout: 5 })).rejects.toThrow(
      'No "said" event came to / in 5 ms. These came: "welcome"',
    );
    await other.methods.say('a');
    expect(await client.waitFor('said')).toEqual(['a']);
  });

  test('an acknowledgement and a disconnection can be awaited', async () => {
    const { client } = await start(chat);
    const asked = client.methods.ask();
    const [answer] = await client.waitFor('question');
    answer(42);
    expect(await asked).toBe(42);
    client.socket.emit('kick');
    await expect(client.expectNo('disconnect')).rejects.toThrow('io server disconnect');
    expect(await client.waitFor('disconnect')).toEqual(['io server disconnect']);
  });

  test.each(['websocket', 'polling'])('expectNo sees what is under way on %s', async (name) => {
    const { client, connect } = await start(chat, { connection: { transports: [name] } });
    const other = await connect();
    for (let n = 0; n < 20; n++) {
      void other.methods.say(n);
      await expect(client.expectNo('said')).rejects.toThrow(`no "said" event in /, got [ ${n} ]`);
      await client.waitFor('said');
      await Promise.all([client.expectNo('said'), other.expectNo('said')]);
    }
  });

  test('the controller sees nothing of the round trip, which uses up no limit', async () => {
    const seen = jest.fn((_, next) => next());
    const { client } = await start(
      { use: seen, connected: (socket) => socket.use(seen), methods: { '*': (event) => event } },
      { driver: { limits: { callsPerSecond: 1 } } },
    );
    for (let n = 0; n < 5; n++) await client.expectNo('x');
    expect(seen).not.toHaveBeenCalled();
    expect(await client.methods.first()).toBe('first');
    expect(seen).toHaveBeenCalledTimes(2);
  });
});

describe('close', () => {
  test('lets calls answer, waits for hooks, ends waits and frees the port', async () => {
    const log: string[] = [];
    const later = () => new Promise((resolve) => setTimeout(resolve, 30, 'done'));
    const { client, close, connect, url } = await start({
      methods: { later, now() {} },
      disconnected: () => later().then(() => log.push('hook')),
    });
    const call = client.methods.later();
    const wait = client.waitFor('never').catch((error) => error.message);
    await client.methods.now();
    await Promise.all([close(), close()]);
    expect(log).toEqual(['hook']);
    expect(await call).toBe('done');
    expect(await wait).toBe('The test server closed before a "never" event came');
    await expect(fetch(url)).rejects.toMatchObject({ cause: { code: 'ECONNREFUSED' } });
    await expect(connect()).rejects.toThrow('The test server is closed');
  });
});
