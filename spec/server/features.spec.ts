import express from 'express';
import { createServer } from 'node:http';
import { Server } from 'socket.io';
import { io as connectTo } from 'socket.io-client';
import { driver } from 'socket.io-driver';
import { createClient } from 'socket.io-driver/client';
import {
  afterTest,
  collect,
  deferred,
  disconnectAfterTest,
  next,
  roundTrip,
} from '../support/loopback';
import { INTERNAL, serve, startDriver } from '../support/serve';

// Socket.IO's own features, used from inside controllers.

describe.each(['websocket', 'polling'])('over %s', (transport) => {
  async function start(methods) {
    const server = await startDriver();
    server.setup('/a', { methods });
    return server.client({ transports: [transport] }).connect('/a');
  }

  test('binary data goes in arguments, answers and events', async () => {
    const socket = await start({
      reverse({ file }) {
        this.emit('seen', [new Uint8Array(file)]);
        return { file: Buffer.from(file).reverse() };
      },
    });
    const seen = collect(socket, 'seen');
    const [sent, reversed] = [{ file: Buffer.of(0, 1, 255) }, { file: Buffer.of(255, 1, 0) }];
    expect(await socket.emitWithAck('reverse', sent)).toEqual(reversed);
    expect(await createClient(socket).methods.reverse(sent)).toEqual(reversed);
    expect(seen).toEqual([[sent.file], [sent.file]]);
  });

  test('binary data near the packet limit is sent or refused, and never closes the connection', async () => {
    const { methods } = createClient(await start({ size: (data) => data.length }));
    const size = (bytes) => methods.size(Buffer.alloc(bytes)).catch((error) => error.code);
    expect(await size(900_000)).toBe(transport === 'polling' ? 'LIMIT_EXCEEDED' : 900_000);
    expect(await size(740_000)).toBe(740_000);
  });
});

test('a volatile emit is dropped while the transport is busy, and the flag ends with it', async () => {
  const { socket, handle } = await serve({
    emitters: {
      tick(n) {
        this.volatile.emit('tick', n);
      },
    },
    methods: {
      burst() {
        this.emitters.tick('idle');
        this.emitters.tick('busy');
        handle.all.tick('busy, from the handle');
        this.emit('tick', 'sure');
        return true;
      },
    },
  });
  const ticks = collect(socket, 'tick');
  await socket.emitWithAck('burst');
  expect(ticks).toEqual(['idle', 'sure']);
});

test('rooms are joined, left and addressed', async () => {
  const { socket, connect } = await serve({
    methods: {
      async enter(room) {
        await this.join(room);
        return (await this.nsp.in(room).fetchSockets()).length;
      },
      exit(room) {
        this.leave(room);
        return this.rooms.size;
      },
      say(text) {
        return this.to('red').except('muted').emit('said', text);
      },
    },
  });
  const sockets = [socket, await connect('/a'), await connect('/a'), await connect('/a')];
  const heard = sockets.map((it) => collect(it, 'said'));
  for (const n of [0, 1, 2]) expect(await sockets[n].emitWithAck('enter', 'red')).toBe(n + 1);
  await sockets[2].emitWithAck('enter', 'muted');
  await socket.emitWithAck('say', 'first');
  expect(await sockets[1].emitWithAck('exit', 'red')).toBe(1);
  await socket.emitWithAck('say', 'second');
  await Promise.all(sockets.map(roundTrip));
  expect(heard).toEqual([[], ['first'], [], []]);
});

describe('acknowledgements from the client', () => {
  const definition = {
    emitters: {
      ask(timeout) {
        return this.timeout(timeout).emitWithAck('question');
      },
    },
    methods: {
      ask(timeout) {
        return this.emitters.ask(timeout);
      },
      askWithCallback() {
        return this.emit('question', (text) => JSON.parse(text));
      },
    },
  };

  test('arrive, from one client or from all', async () => {
    const { socket, connect, handle } = await serve(definition);
    for (const it of [socket, await connect('/a')]) it.on('question', (ack) => ack('yes'));
    expect(await socket.emitWithAck('ask', 10_000)).toBe('yes');
    expect(await createClient(socket).methods.ask(10_000)).toBe('yes');
    expect(await handle.all.ask(10_000)).toEqual(['yes', 'yes']);
  });

  test('time out as an error of the method, or of an emitter that nobody awaits', async () => {
    const { socket, handle, reported } = await serve(definition);
    expect(await socket.emitWithAck('ask', 10)).toEqual(INTERNAL);
    handle.all.ask(10);
    const timedOut = { event: 'ask', error: { message: 'operation has timed out' } };
    expect(await reported(2)).toMatchObject([timedOut, timedOut]);
  });

  test('that make their callback throw are reported', async () => {
    const { socket, reported } = await serve(definition);
    socket.on('question', (ack) => ack('{')).emit('askWithCallback');
    const [{ event, error, socket: origin }] = await reported();
    expect([event, error.name, origin.acks.size]).toEqual(['ack', 'SyntaxError', 0]);
  });
});

test('Express shares the server, lends its middleware to a guard, and emits from a route', async () => {
  const app = express();
  const http = createServer(app);
  const io = new Server(http);
  afterTest(() => (io.close(), http.closeAllConnections()));
  const identify = (request, _response, go) => ((request.user = request.headers['x-user']), go());
  app.use(identify, express.json());
  io.engine.use(identify);
  const inbox = driver(io)('/inbox', {
    guard: ({ request }: any) => !!request.user && { user: request.user },
    connected: (socket) => socket.join(socket.data.user),
    emitters: {
      deliver(mail) {
        this.emit('mail', mail);
      },
    },
  });
  app.post('/mail/:to', (request: any, response) => {
    inbox.to(request.params.to).deliver({ from: request.user, ...request.body });
    response.sendStatus(202);
  });
  await next(http.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${(http.address() as any).port}`;
  const [reader, stranger] = [{ 'x-user': 'reader' }, {}].map((extraHeaders: any) =>
    connectTo(`${url}/inbox`, { forceNew: true, extraHeaders }),
  );
  [reader, stranger].forEach(disconnectAfterTest);
  const [refusal] = await Promise.all([next(stranger, 'connect_error'), next(reader, 'connect')]);
  expect(refusal.data.code).toBe('UNAUTHORIZED');

  const mail = next(reader, 'mail');
  const headers = { 'x-user': 'writer', 'content-type': 'application/json' };
  const posted = await fetch(`${url}/mail/reader`, { method: 'POST', headers, body: '{"n":1}' });
  expect([posted.status, await mail]).toEqual([202, { from: 'writer', n: 1 }]);
});

test('recovery brings back rooms, data and events, but no call and no answer', async () => {
  const [entered, finish, left] = [deferred(), deferred(), deferred()];
  const slow = jest.fn(() => (entered.resolve(), finish.promise));
  const { socket, handle } = await serve(
    {
      connected: (it) => void (it.data.visits = (it.data.visits ?? 0) + 1),
      disconnected: left.resolve,
      emitters: {
        news(text) {
          this.emit('news', text);
        },
      },
      methods: {
        slow,
        follow() {
          this.join('red');
          this.emitters.news('joined');
        },
        state() {
          return [this.recovered, this.data.visits];
        },
      },
    },
    {},
    { connectionStateRecovery: {} },
  );
  const { methods } = createClient(socket);
  const news = collect(socket, 'news');
  await methods.follow();
  const lost = methods.slow().catch((error) => error.code);
  await entered.promise;
  socket.io.engine.close();
  await left.promise;
  finish.resolve('too late');
  handle.to('red').news('missed');

  const packets = collect(socket.io, 'packet');
  socket.connect();
  expect(await methods.state()).toEqual([true, 2]);
  expect([await lost, news]).toEqual(['DISCONNECTED', ['joined', 'missed']]);
  expect(JSON.stringify(packets)).not.toContain('too late');
  expect(slow).toHaveBeenCalledTimes(1);
});
