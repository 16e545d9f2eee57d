import { type Failure, failureOf } from '../../../protocol/errors';
import { isRecord } from '../../../helpers/records';
import {
  type AliasFrame,
  BATCH_EVENT,
  type CallbackFrame,
  type CreditFrame,
  type Frame,
  isCallbackFrame,
  isCreditFrame,
  isId,
  isRequestFrame,
  type ItemsFrame,
  MAX_ARGUMENTS,
  type RequestFrame,
} from '../../../protocol/frames';
import { FunctionExchange } from '../../../protocol/function-exchange';
import type { Lane, Outbox, Weight } from '../../../protocol/outbox';
import { decodeFrame, encodeFrame } from '../../../protocol/rich';
import { checkAttachments, emptyWeight, snapshot } from '../../../protocol/snapshot';
import { Call } from '../call';
import { disconnected, type Refusal } from '../../support/failures';
import { checkBacklog, checkMessage, pauseThresholdOf, sizeOfArguments } from '../limits';
import { callEach } from '../listeners';
import type { CallingSocket } from '../calling-socket';
import { maxAttachmentsOf, writeEvent } from '../../socket-io/socket';
import { writeEncoded } from '../../writing';
import {
  FrameReply,
  type FrameSender,
  joinItems,
  type OpenRequest,
  type RetriedCalls,
  StreamReply,
} from './frame-reply';
import { convertToBuffers } from './buffers';
import { checkCollisions } from './colliding-keys';
import { beginReceiving, endReceiving, outboxOf } from './outboxes';
import { encodeOnce, isAliased } from './shared-packets';

const MALFORMED: Failure = {
  code: 'INVALID_INPUT',
  message: `Malformed frame, or more than ${MAX_ARGUMENTS} arguments`,
};

/** Cancel frames that found no call are remembered up to this many; see `cancellationOf`. */
const MAX_EARLY_CANCELS = 1000;

/** The server's end of the typed client's protocol, for one socket. See docs/protocol.md. */
export class FrameEndpoint implements Lane, FrameSender {
  /** Socket.IO's default packet size, which a client in any language can be expected to take. */
  readonly maxBytes = 1_000_000;
  readonly maxAttachments: number;
  readonly hasRichValues: boolean;
  readonly openCalls = new Map<number, OpenRequest>();
  #caller: CallingSocket;
  #dispatch: (call: Call) => void;
  #outbox: Outbox;
  #functions = new FunctionExchange((frame, weight) => this.send(frame, weight));
  /** A client that sends lone frames is answered with lone frames. */
  #batching = true;
  #receipts: RetriedCalls | undefined;
  #aliases: Set<number> | undefined;
  #earlyCancels: Set<number> | undefined;
  /** The weight of the streams' items that wait in the outbox. */
  #itemBytes = 0;

  constructor(caller: CallingSocket, dispatch: (call: Call) => void) {
    this.#caller = caller;
    this.#dispatch = dispatch;
    this.#outbox = outboxOf(caller.socket.conn);
    this.maxAttachments = maxAttachmentsOf(caller.socket);
    this.hasRichValues = caller.program.hasRichValues;
  }

  get aliases(): Set<number> {
    return (this.#aliases ??= new Set());
  }

  receive(packet: unknown[]): void {
    beginReceiving(this.#outbox);
    try {
      this.#takeAll(packet);
    } finally {
      endReceiving(this.#outbox, this.#caller.calls.pending > 0);
    }
    checkBacklog(this.#caller);
  }

  #takeAll(packet: unknown[]): void {
    const payload = packet[1];
    this.#batching = Array.isArray(payload);
    let isSound = true;
    let hasNamelessFault = false;
    for (const frame of Array.isArray(payload) ? (payload as unknown[]) : [payload]) {
      if (!this.#caller.socket.connected) return;
      const fault = this.hasRichValues ? this.#takeRich(frame) : this.#take(frame);
      if (!fault) continue;
      isSound = false;
      if (isRecord(frame) && isId(frame.i)) this.reject(frame.i, fault);
      else hasNamelessFault = true;
    }
    // One error stands for all the frames that have no id to answer to.
    if (hasNamelessFault) this.send({ x: MALFORMED }, emptyWeight());
    const ack = packet[packet.length - 1];
    if (typeof ack === 'function') ack(...(isSound ? [] : [{ error: MALFORMED }]));
  }

  /** As `#take`, for a controller with `richValues`. Any other ignores `y` and `z`. */
  #takeRich(frame: unknown): Failure | undefined {
    if (isRequestFrame(frame) || isCallbackFrame(frame)) {
      try {
        frame = decodeFrame(frame, checkCollisions);
      } catch (error) {
        return failureOf(error);
      }
    } else if (isRecord(frame) && isId(frame.i) && frame.z === 1) {
      this.send({ r: frame.i, z: 1 }, emptyWeight());
      return undefined;
    }
    return this.#take(frame);
  }

  /** Acts on a frame, or tells what is wrong with it. */
  #take(frame: unknown): Failure | undefined {
    if (isRequestFrame(frame)) return this.#request(frame) ? undefined : MALFORMED;
    if (isCallbackFrame(frame)) this.#callback(frame);
    else if (isRecord(frame) && isId(frame.q)) this.#cancel(frame.q);
    else if (isCreditFrame(frame)) this.#credit(frame);
    else if (!(isRecord(frame) && isId(frame.i) && this.#hello(frame.i, frame.h))) return MALFORMED;
    return undefined;
  }

  #replyTo(frame: RequestFrame): FrameReply | undefined {
    if (frame.w !== undefined) return new StreamReply(this, frame);
    return frame.k === undefined ? new FrameReply(this, frame.i) : this.#receipts?.replyTo(frame);
  }

  /** Without receipts a hello is malformed, as it is to a server that does not know it. */
  #hello(id: number, key: unknown): boolean {
    this.#receipts ??= this.#caller.keepReceipts(this, key);
    return !!this.#receipts?.greet(id, key);
  }

  #request(frame: RequestFrame): boolean {
    const caller = this.#caller;
    const reply = this.#replyTo(frame);
    if (!reply) return false;
    const args = frame.c
      ? this.#functions.unpack(frame, (e) => call.answerFailure(e), this.hasRichValues)
      : frame.a;
    // A literal is allocated at its size, and a spread with room to grow.
    const packet = args?.length === 1 ? [frame.e, args[0]] : [frame.e, ...(args ?? [])];
    const call: Call = new Call(caller, packet, reply);
    const observers = caller.socket.listenersAny();
    if (observers.length) {
      callEach(caller.socket, [...observers], packet, (error) => caller.report(error, frame.e));
    }
    this.#dispatch(call);
    return true;
  }

  #callback(frame: CallbackFrame): void {
    const caller = this.#caller;
    const refusal = checkMessage(caller, sizeOfArguments(caller, frame.a ?? []));
    if (refusal) this.reject(frame.i, failureOf(refusal));
    else
      this.#functions.receive(
        frame,
        (error) => caller.report(error, 'callback'),
        this.hasRichValues,
      );
  }

  /** A credit may cross the end of its stream on the wire, so one for an unknown id is no fault. */
  #credit(frame: CreditFrame | AliasFrame): void {
    const call = this.openCalls.get(frame.n);
    if (!(call?.reply instanceof StreamReply)) return;
    if ('g' in frame) return call.reply.acceptAlias(frame.g);
    const refusal = call.reply.grant(frame.w);
    if (refusal) call.interrupt(refusal);
  }

  #cancel(id: number): void {
    const call = this.openCalls.get(id);
    if (call) return call.abort(cancelled());
    const early = (this.#earlyCancels ??= new Set());
    early.add(id);
    if (early.size > MAX_EARLY_CANCELS) early.delete(early.values().next().value!);
  }

  /** A call is not tracked inside `socket.use`, which may drop it without a word. */
  cancellationOf(id: number): Refusal | undefined {
    return this.#earlyCancels?.delete(id) ? cancelled() : undefined;
  }

  /** Throws if the value cannot be sent. */
  resolve(r: number, value: unknown): void {
    const weight = emptyWeight(this.hasRichValues);
    const v = snapshot(value, weight);
    this.send(v === undefined ? { r } : { r, v }, weight);
  }

  /** Throws if the failure's details cannot be sent. */
  reject(r: number, failure: Failure): void {
    const weight = emptyWeight(this.hasRichValues);
    this.send({ r, x: snapshot(failure, weight) as Failure }, weight);
  }

  /** Throws if an item cannot be sent. One that no other is about to follow need not wait for a batch. */
  sendItems(frame: ItemsFrame, weight: Weight, isLast = false): void {
    if (isLast && !weight.attachments && isAliased(frame) && this.#batching && !this.#itemBytes) {
      return this.#write([frame], true);
    }
    if (this.#batching) this.#itemBytes += weight.bytes;
    this.send(frame, weight);
    // Only what has been written counts as backed up, and pauses the streams.
    if (this.#itemBytes > pauseThresholdOf(this.#caller)) this.#outbox.flush();
  }

  /** Throws if the frame has too many attachments. */
  send(frame: Frame, weight: Weight): void {
    encodeFrame(frame, weight);
    checkAttachments(weight, this.maxAttachments);
    if (weight.attachments) convertToBuffers(frame);
    if (this.#batching) return this.#outbox.push(this, frame, weight);
    this.#write(frame);
  }

  deliver(frames: Frame[]): void {
    const hasItems = this.#itemBytes > 0;
    this.#itemBytes = 0;
    // Only a batch that starts with an alias can be the same as another socket's.
    if (hasItems && isAliased(frames[0]!)) this.#write(frames, true);
    else this.#write(hasItems ? joinItems(frames) : frames);
  }

  #write(payload: Frame | Frame[], isShared = false): void {
    const caller = this.#caller;
    if (!caller.socket.connected) return;
    try {
      const { socket } = caller;
      if (isShared) writeEncoded(socket.conn, encodeOnce(socket, payload as Frame[]));
      else writeEvent(socket, [BATCH_EVENT, payload]);
      checkBacklog(caller);
    } catch (error) {
      // The frames are plain data, so only a custom parser can get here.
      caller.report(error, BATCH_EVENT);
    }
  }

  flush(): void {
    this.#outbox.flush();
  }

  disconnect(): void {
    this.#functions.disconnect();
    this.#receipts?.disconnect();
  }
}

function cancelled(): Refusal {
  return disconnected('The caller gave up');
}
