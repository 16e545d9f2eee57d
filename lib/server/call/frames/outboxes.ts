import { Outbox } from '../../../protocol/outbox';
import type { Connection } from '../../socket-io/connection';

type Flush = () => void;

const outboxes = new WeakMap<Connection, Outbox>();

/** The outbox of the packet that is being read, and the flush that it has asked for meanwhile. */
let receiving: Outbox | undefined;
let asked: Flush | undefined;

/** A tick that is queued from a microtask runs after all microtasks, so async answers join in. */
function flushLater(flush: Flush): void {
  void Promise.resolve().then(() => process.nextTick(flush));
}

/** One for all of a connection's namespaces, emptied ahead of any other packet to keep the order. */
export function outboxOf(connection: Connection): Outbox {
  const known = outboxes.get(connection);
  if (known) return known;
  const outbox: Outbox = new Outbox((flush) => {
    if (receiving === outbox) asked = flush;
    else flushLater(flush);
  });
  connection.on('packetCreate', outbox.flush);
  outboxes.set(connection, outbox);
  return outbox;
}

/** Answers that are all ready when their packet has been read leave then, and cost no tick. */
export function beginReceiving(outbox: Outbox): void {
  receiving = outbox;
}

export function endReceiving(outbox: Outbox, areAnswersToCome: boolean): void {
  const flush = asked;
  receiving = asked = undefined;
  if (!areAnswersToCome) (flush ?? outbox.flush)();
  else if (flush) flushLater(flush);
}
