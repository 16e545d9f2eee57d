import { setImmediate as breathe } from 'node:timers/promises';
import { Load } from '../load';
import type { Trial } from '../trial';
import { until } from '../until';
import { type Kind, User } from '../user';

/** The text of each argument and answer, and how many calls go out at a time. */
export const SIZES = {
  small: { text: ['x', 200], burst: 5000, floods: 10 },
  large: { text: ['x', 950_000], burst: 20, floods: 15 },
  // One such character makes V8 keep the whole string at two bytes a character.
  'large, two-byte': { text: [`${'x'.repeat(999)}語`, 950], burst: 20, floods: 15 },
} satisfies Record<string, { text: [string, number]; burst: number; floods: number }>;

/** A client that has not been dropped after this many bursts never will be. */
const MAX_BURSTS = 200;

interface Reader {
  ws?: { pause(): void; resume(): void };
  doPoll(): void;
}

/** Makes a real client stop reading, and returns what makes it read again. */
function stopReading({ socket }: User): () => void {
  const transport = socket.io.engine.transport as unknown as Reader;
  const { ws, doPoll } = transport;
  if (ws) ws.pause();
  else transport.doPoll = () => {};
  return () => (ws ? ws.resume() : doPoll.call(transport));
}

/** One client floods a method that does not return, and another never reads. Default limits. */
export async function flood(trial: Trial, kind: Kind, size: keyof typeof SIZES): Promise<void> {
  const { text, burst, floods } = SIZES[size];
  const node = await trial.startNode();
  const load = new Load(trial, [node.url], () => ({ delay: 20 }));
  const join = (): User =>
    trial.own(new User(trial.ledger, `${node.url}/work`, kind, { reconnection: false }));
  const [flooder, deaf] = [join(), join()];
  await Promise.all([flooder.call(), deaf.call()]);

  const padding = text[0].repeat(text[1]);
  for (let round = 0; round < (trial.short ? 3 : floods) && node.isRunning; round++) {
    for (let i = 0; i < burst; i++) void flooder.call({ held: true, padding, answer: text });
    // It is answered, or refused, after the burst has arrived.
    await flooder.call();
  }
  trial.require(trial.ledger.totals.LIMIT_EXCEEDED, 'the flood is refused');
  trial.require(flooder.socket.connected, 'the flooder stays connected');
  await load.served('during the flood');

  const readAgain = stopReading(deaf);
  const isDropped = async (): Promise<boolean> =>
    'unreadBytes' in (await node.ask<object>('reported'));
  for (let round = 0; round < MAX_BURSTS && !(await isDropped()); round++) {
    for (let i = 0; i < burst; i++) void deaf.call({ answer: text });
    await breathe();
    const { engine } = deaf.socket.io;
    await until('the burst is sent', () => !engine.writeBuffer.length || isDropped());
  }
  await until('the client that does not read is dropped', isDropped);
  await load.served('beside a client that does not read');
  readAgain();

  // Now all that the flood left running answers at once.
  await node.ask('release');
  await load.served('after the flood');
  await load.finish();
  trial.require(!load.failed, 'no other client has a call fail');
  trial.counts['answers to others'] = load.users.reduce((sum, user) => sum + user.answered, 0);
}
