import type { Server } from 'socket.io';
import { driver, type SetupController } from 'socket.io-driver';
import { echo, listen } from '../server/application';
import { echoNames, type Message, NAMESPACE, NEWS, type Plan } from '../workload';

function echoes(plan: Plan): Record<'echo0', typeof echo> {
  const entries = echoNames(plan).map((name) => [name, (message: Message) => echo(message)]);
  return Object.fromEntries(entries) as Record<'echo0', typeof echo>;
}

function serveEcho(setupController: SetupController, plan: Plan): void {
  setupController(NAMESPACE, {
    methods: {
      ...echoes(plan),
      touch(message: Message): Message {
        this.emitters.touched(message);
        return this.methods.echo0(message);
      },
    },
    emitters: {
      touched(message: Message): void {
        this.emit('touched', message);
      },
    },
  });
}

function serveBroadcast(setupController: SetupController, plan: Plan): void {
  setupController(NEWS, {
    emitters: {
      flash(message: Message): void {
        this.broadcast.emit('flash', message);
      },
    },
  });
  setupController(NAMESPACE, {
    methods: {
      ...echoes(plan),
      announce(message: Message): Message {
        this.as(NEWS).flash(message);
        return echo(message);
      },
    },
  });
}

async function servePipeline(setupController: SetupController, plan: Plan): Promise<void> {
  const { audit, authorize, messageSchema, meter, userOf } = await import('../server/checks.js');
  const methods = [...echoNames(plan), 'touch'].map(
    (name) =>
      [name, { input: messageSchema, handler: (message: Message) => echo(message) }] as const,
  );
  setupController(NAMESPACE, {
    guard(socket) {
      const user = userOf(socket);
      return user ? { user } : false;
    },
    use: [
      ({ socket }, next) => {
        authorize(socket.data);
        return next();
      },
      ({ socket, event }, next) => {
        audit(socket.data, event);
        return next();
      },
      ({ socket }, next) => {
        meter(socket.data);
        return next();
      },
    ],
    methods: Object.fromEntries(methods),
  });
}

export async function serve(plan: Plan): Promise<Server> {
  const io = await listen();
  const setUp = { echo: serveEcho, broadcast: serveBroadcast, pipeline: servePipeline }[plan.kind];
  await setUp(driver(io) as SetupController, plan);
  return io;
}
