// A library that exports what it builds, with no annotations: the compiler must name each type.
import { Server } from 'socket.io';
import { io } from 'socket.io-client';
import {
  defineController,
  driver,
  emittersOf,
  mapGetters,
  type Middleware,
  mixin,
} from 'socket.io-driver';
import { createClient } from 'socket.io-driver/client';
import { fromClass, OnMessage, SocketController } from 'socket.io-driver/decorators';
import { Api, Router } from 'socket.io-driver/rpc';
import { testController } from 'socket.io-driver/testing';
import { z } from 'zod';

export const authenticated = defineController({
  guard: (socket) => ({ user: String(socket.handshake.auth.user) }),
});

export const auditing = defineController({
  requires: {} as { data: { user: string } },
  methods: {
    whoami() {
      return this.data.user;
    },
  },
});

const passing: Middleware = (_call, next) => next();

export const getters = mapGetters({ total: () => 1 });

export const counter = defineController(
  {
    events: {} as { changed: (count: number, at: Date) => void },
    shared: () => ({ count: 0 }),
    methods: {
      ...getters,
      add: {
        input: z.number(),
        output: z.number(),
        use: [passing],
        emit: { event: 'added', to: 'others' },
        handler(step): number {
          return (this.shared.count += step);
        },
      },
      _secret: () => 1,
    },
    emitters: {
      changed(count: number) {
        this.emit('changed', count, new Date());
      },
    },
    contexts: { paused: { methods: { resume: () => Boolean() } } },
  },
  authenticated,
);

export const empty = defineController({});
export const mixed = mixin(counter, auditing, { methods: { extra: () => String() } });
export function stored<T>(value: T) {
  return defineController({ methods: { read: () => value } });
}

export const setupController = driver(new Server(), { guard: () => ({ tenant: 1 }) });
export const plainSetup = driver(new Server());
export const { close } = setupController;
export const handle = setupController('/counter', mixed);
export const inline = plainSetup('/inline/:id', {
  methods: {
    id: { input: z.string(), use: [(_call, next) => next()], handler: (text) => text.length },
  },
});
export const everyone = handle.all;
export const bound = emittersOf(counter, { emit() {} });

export const guarded = defineController({
  guard: [({ params }) => ({ room: params.id }), async () => true],
  events: {} as { left: [name: string] },
  methods: {
    self() {
      return { socket: this, methods: this.methods.ping, other: this.as(handle) };
    },
    ping: () => 1,
    pair: { input: [z.string(), z.number()], once: true, handler: (text, n) => text.repeat(n) },
  },
  contexts: {
    game: { resume() {}, methods: { move: { input: z.number(), handler: (to) => to } } },
  },
  connected: (socket) => socket.id,
});
export const nested = plainSetup(/^\/\d+$/, guarded, authenticated, auditing).of('/7');

@SocketController('/greeter')
class Greeter {
  @OnMessage('greet')
  greet() {}
}
export const greeter = fromClass(Greeter);
export const greeterHandle = plainSetup('/greeter', greeter);

export const client = createClient<typeof handle>(io());
export const { methods } = client;
export const router = new Router().setApi(new Api());
export const start = () => testController(counter, { siblings: { '/rooms/:id': mixed } });
export const connect = async () => (await start()).client.sibling('/rooms/7');

export const extended = defineController({
  extends: [authenticated],
  events: { said: z.string() },
  methods: {
    namespace() {
      return this.nsp;
    },
  },
});
export const { namespace } = handle;
export const collection = <S extends z.ZodType>(schema: S) =>
  defineController({ methods: { add: { input: schema, handler: (item) => item } } });
