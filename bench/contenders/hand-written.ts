import type { Namespace, Server } from 'socket.io';
import { echo, listen, loadDatedRows } from '../server/application';
import {
  type Ack,
  echoNames,
  type Message,
  messageOf,
  NAMESPACE,
  NEWS,
  type Plan,
} from '../workload';

function serveEcho(namespace: Namespace, plan: Plan): void {
  const names = echoNames(plan);
  const news = plan.kind === 'broadcast' && namespace.server.of(NEWS);
  namespace.on('connection', (socket) => {
    for (const name of names) socket.on(name, (message: Message, ack: Ack) => ack(echo(message)));
    if (news) {
      socket.on('announce', (message: Message, ack: Ack) => {
        news.emit('flash', message);
        ack(echo(message));
      });
    } else if (plan.kind === 'stream') {
      socket.on('items', (count: number, ack: Ack) => {
        for (let id = 0; id < count; id++) socket.emit('item', echo(messageOf(id)));
        ack(null);
      });
    } else if (plan.kind === 'dates') {
      socket.on('rows', (ack: Ack) => ack(loadDatedRows()));
    } else {
      socket.on('touch', (message: Message, ack: Ack) => {
        socket.emit('touched', message);
        ack(echo(message));
      });
    }
  });
}

async function servePipeline(namespace: Namespace, plan: Plan): Promise<void> {
  const { audit, authorize, messageSchema, meter, userOf } = await import('../server/checks.js');
  const names = [...echoNames(plan), 'touch'];
  namespace.use((socket, next) => {
    socket.data.user = userOf(socket);
    next(socket.data.user ? undefined : new Error('Unauthorized'));
  });
  namespace.on('connection', (socket) => {
    socket.use((_packet, next) => {
      authorize(socket.data);
      next();
    });
    socket.use(([event], next) => {
      audit(socket.data, event);
      next();
    });
    socket.use((_packet, next) => {
      meter(socket.data);
      next();
    });
    for (const name of names) {
      socket.on(name, (message: unknown, ack: Ack) => {
        const parsed = messageSchema.safeParse(message);
        ack(parsed.success ? echo(parsed.data) : { error: { code: 'INVALID_INPUT' } });
      });
    }
  });
}

export async function serve(plan: Plan): Promise<Server> {
  const io = await listen();
  await (plan.kind === 'pipeline' ? servePipeline : serveEcho)(io.of(NAMESPACE), plan);
  return io;
}
