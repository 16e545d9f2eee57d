import { io, type Socket } from 'socket.io-client';
import type { Target } from '../clients/client';
import { type Message, messageOf, NAMESPACE, TOKEN } from '../workload';
import { inTime } from './deadline';

/** Each socket has a WebSocket of its own. It ends for good when its server does. */
export function connect({ url }: Target, namespace = NAMESPACE, token = TOKEN): Promise<Socket> {
  const socket = io(url + namespace, {
    transports: ['websocket'],
    forceNew: true,
    reconnection: false,
    auth: { token },
  });
  return connected(socket);
}

export function connected(socket: Socket): Promise<Socket> {
  return new Promise((resolve, reject) => {
    socket.once('connect', () => resolve(socket));
    socket.once('connect_error', (error) => {
      socket.disconnect();
      reject(error);
    });
  });
}

/** Runs `work` for 0 to `count` - 1, with at most 32 under way. */
export async function times(
  what: string,
  count: number,
  work: (index: number) => Promise<unknown>,
): Promise<void> {
  let next = 0;
  const lane = async (): Promise<void> => {
    while (next < count) await work(next++);
  };
  await inTime(what, Promise.all(Array.from({ length: 32 }, lane)));
}

export async function connectMany(
  target: Target,
  count: number,
  namespace = NAMESPACE,
): Promise<Socket[]> {
  const sockets: Socket[] = [];
  await times(`${target.contender}, connecting`, count, async () =>
    sockets.push(await connect(target, namespace)),
  );
  return sockets;
}

/** Field by field, as a general deep comparison would slow the load generator down. */
export function verifyEcho(answer: unknown, sent: Message): void {
  const { id, text, tags } = (answer ?? {}) as Partial<Message>;
  const same =
    id === sent.id &&
    text === sent.text &&
    tags?.length === sent.tags.length &&
    sent.tags.every((tag, index) => tag === tags[index]);
  if (!same) throw new Error(`Sent ${JSON.stringify(sent)}, got ${JSON.stringify(answer)}`);
}

export function verifyCount(what: string, counted: number, expected: number): void {
  if (counted !== expected) throw new Error(`${what}: counted ${counted}, expected ${expected}`);
}

export async function callEcho(socket: Socket, method: string, id: number): Promise<void> {
  const message = messageOf(id);
  verifyEcho(await socket.emitWithAck(method, message), message);
}
