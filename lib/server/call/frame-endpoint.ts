import { type Failure, failureOf } from '../../protocol/errors';
import {
  BATCH_EVENT,
  type CallbackFrame,
  type Frame,
  isCallbackFrame,
  isId,
  isRecord,
  isRequestFrame,
  MAX_ARGUMENTS,
  type RequestFrame,
} from '../../protocol/frames';
import { FunctionExchange } from '../../protocol/function-exchange';
import { type Lane, Outbox, type Weight } from '../../protocol/outbox';
import { checkAttachments, emptyWeight, snapshot } from '../../protocol/snapshot';
import { Call } from './call';
import { disconnected, type Refusal } from '../support/failures';
import { checkBacklog, checkMessage, sizeOfArguments } from './limits';
import { callEach } from './listeners';
import type { Session } from '../connection/session';
import { type Connection, maxAttachmentsOf, writeEvent } from '../socket-io/internals';

const MALFORMED: Failure = {
  code: 'INVALID_INPUT',
  message: `Malformed frame, or more than ${MAX_ARGUMENTS} arguments`,
};

/** Cancel frames that found no call are remembered up to this many; see `cancellationOf`. */
const MAX_EARLY_CANCELS = 1000;

const outboxes = new WeakMap<Connection, Outbox>();

/** One for all of a connection's namespaces, emptied ahead of any other packet to keep the order. */
export function outboxOf(connection: Connection): Outbox {
  let outbox = outboxes.get(connection);
  if (!outbox) {
    // A tick that is queued from a microtask runs after all microtasks, so async answers join in.
    outbox = new Outbox((flush) => void Promise.resolve().then(() => process.nextTick(flush)));
    connection.on('packetCreate', outbox.flush);
    outboxes.set(connection, outbox);
  }
  return outbox;
}

/** The server's end of the typed client's protocol, for one socket. See docs/protocol.md. */
export class FrameEndpoint implements Lane {
  /** Socket.IO's default packet size, which a client in any language can be expected to take. */
  readonly maxBytes = 1_000_000;
  readonly openCalls = new Map<number, Call>();
  #session: Session;
  #dispatch: (call: Call) => void;
  #outbox: Outbox;
  #maxAttachments: number;
  #functions = new FunctionExchange((frame, weight) => this.#send(frame, weight));
  /** A client that sends lone frames is answered with lone frames. */
  #batching = true;
  #earlyCancels: Set<number> | undefined;

  constructor(session: Session, dispatch: (call: Call) => void) {
    this.#session = session;
    this.#dispatch = dispatch;
    this.#outbox = outboxOf(session.socket.conn);
    this.#maxAttachments = maxAttachmentsOf(session.socket);
  }

  receive(packet: unknown[]): void {
    const payload = packet[1];
    this.#batching = Array.isArray(payload);
    let isSound = true;
    let hasNamelessFault = false;
    for (const frame of Array.isArray(payload) ? (payload as unknown[]) : [payload]) {
      if (!this.#session.socket.connected) return;
      if (this.#take(frame)) continue;
      isSound = false;
      if (isRecord(frame) && isId(frame.i)) this.reject(frame.i, MALFORMED);
      else hasNamelessFault = true;
    }
    // One error stands for all the frames that have no id to answer to.
    if (hasNamelessFault) this.#send({ x: MALFORMED }, emptyWeight());
    const ack = packet[packet.length - 1];
    if (typeof ack === 'function') ack(...(isSound ? [] : [{ error: MALFORMED }]));
    if (!this.#session.pendingCalls) this.#outbox.flush();
    checkBacklog(this.#session);
  }

  #take(frame: unknown): boolean {
    if (isRequestFrame(frame)) this.#request(frame);
    else if (isCallbackFrame(frame)) this.#callback(frame);
    else if (isRecord(frame) && isId(frame.q)) this.#cancel(frame.q);
    else return false;
    return true;
  }

  #request(frame: RequestFrame): void {
    const session = this.#session;
    const args = frame.c ? this.#functions.unpack(frame, (e) => call.answerFailure(e)) : frame.a;
    // A literal is allocated at its size, and a spread with room to grow.
    const packet = args?.length === 1 ? [frame.e, args[0]] : [frame.e, ...(args ?? [])];
    const call: Call = new Call(session, packet, this, frame.i);
    const observers = session.socket.listenersAny();
    if (observers.length) {
      callEach(session.socket, [...observers], packet, (error) => session.report(error, frame.e));
    }
    this.#dispatch(call);
  }

  #callback(frame: CallbackFrame): void {
    const session = this.#session;
    const refusal = checkMessage(session, sizeOfArguments(session, frame.a ?? []));
    if (refusal) this.reject(frame.i, failureOf(refusal));
    else this.#functions.receive(frame, (error) => session.report(error, 'callback'));
  }

  #cancel(id: number): void {
    const call = this.openCalls.get(id);
    if (call) return call.abort(cancelled());
    const early = (this.#earlyCancels ??= new Set());
    early.add(id);
    if (early.size > MAX_EARLY_CANCELS) early.delete(early.values().next().value!);
  }

  /** A call is not tracked inside `socket.use`, which may drop it without a word. */
  cancellationOf(call: Call): Refusal | undefined {
    return this.#earlyCancels?.delete(call.id) ? cancelled() : undefined;
  }

  forget(call: Call): void {
    if (this.openCalls.size && this.openCalls.get(call.id) === call) this.openCalls.delete(call.id);
  }

  /** Throws if the value cannot be sent. */
  resolve(r: number, value: unknown): void {
    const weight = emptyWeight();
    const v = snapshot(value, weight);
    this.#send(v === undefined ? { r } : { r, v }, weight);
  }

  /** Throws if the failure's details cannot be sent. */
  reject(r: number, failure: Failure): void {
    const weight = emptyWeight();
    this.#send({ r, x: snapshot(failure, weight) as Failure }, weight);
  }

  #send(frame: Frame, weight: Weight): void {
    checkAttachments(weight, this.#maxAttachments);
    if (this.#batching) return this.#outbox.push(this, frame, weight);
    this.#write(frame);
  }

  deliver(frames: Frame[]): void {
    this.#write(frames);
  }

  #write(payload: Frame | Frame[]): void {
    const session = this.#session;
    if (!session.socket.connected) return;
    try {
      writeEvent(session.socket, [BATCH_EVENT, payload]);
      checkBacklog(session);
    } catch (error) {
      // The frames are plain data, so only a custom parser can get here.
      session.report(error, BATCH_EVENT);
    }
  }

  disconnect(): void {
    this.#functions.disconnect();
  }
}

function cancelled(): Refusal {
  return disconnected('The caller gave up');
}
