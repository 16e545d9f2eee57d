import type { Server } from 'socket.io';
import { driver, type DriverOptions, richValues, type SetupController } from 'socket.io-driver';
import { echo, items, listen, loadDatedRows } from '../server/application';
import { echoNames, type Message, NAMESPACE, NEWS, type Plan } from '../workload';
import type { Contender } from './list';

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

function serveStream(setupController: SetupController, plan: Plan): void {
  setupController(NAMESPACE, { methods: { ...echoes(plan), items } });
}

function serveDates(setupController: SetupController, _plan: Plan, name: Contender): void {
  const methods = { rows: loadDatedRows };
  if (name === 'rich') setupController(NAMESPACE, { extends: [richValues], methods });
  else setupController(NAMESPACE, { methods });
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

const SET_UPS = {
  echo: serveEcho,
  broadcast: serveBroadcast,
  stream: serveStream,
  dates: serveDates,
  pipeline: servePipeline,
};

const OPTIONS: Partial<Record<Contender, DriverOptions>> = {
  ungathered: { gatherWrites: false },
  retried: { receipts: true },
};

export async function serve(plan: Plan, name: Contender): Promise<Server> {
  const io = await listen();
  const setUp = SET_UPS[plan.kind as keyof typeof SET_UPS];
  await setUp(driver(io, OPTIONS[name]) as SetupController, plan, name);
  return io;
}
