import { isAsyncFunction, isGeneratorFunction } from 'node:util/types';
import type { Socket } from 'socket.io';
import { listOf } from '../../definition/shape';
import { isThenable } from '../../helpers/thenable';
import {
  bindToCall,
  closeSource,
  createLimiter,
  isBeingRead,
  isStream,
  observeStream,
  Refusal,
  whenReady,
} from '../../server/front-end';
import { compileFailures, type EmitFailure } from '../emitting/emit-failure';
import { compileEmits, type EmitResult } from '../emitting/emit-result';
import type { Provider } from '../instances/provider';
import type { Invocation } from '../metadata/invocation';
import { type Key, labelOf, type MemberMetadata, type Trigger } from '../metadata/records';
import type { Compiler, Step } from './compiler';
import { cannotStream, handled } from './errors';
import { compileInterceptors, EVENT_TYPES, type Intercept } from './interceptors';
import { compileParameters, type Parameters } from './parameters';
import { availabilityOf, checkDecorators } from './triggers';

/** Runs middleware in order. Makes no promise unless one of them does. */
function runSteps(steps: readonly Step[], invocation: Invocation, from = 0): unknown {
  const step = steps[from];
  if (!step) return undefined;
  return whenReady(step(invocation), (verdict) => {
    if (verdict === false) throw new Refusal('UNAUTHORIZED', 'Unauthorized');
    if (Array.isArray(verdict)) invocation.args = verdict;
    return runSteps(steps, invocation, from + 1);
  });
}

/**
 * One decorated method under one trigger:
 *
 *     throttle -> before -> interceptors( parameters -> method ) -> emit -> after
 *
 * A step that the method does not use is `undefined`, and costs a call nothing.
 */
export class Action {
  readonly label: string;
  readonly takesAck: boolean;
  readonly emits: boolean;
  readonly isGenerator: boolean;
  /** Whether `prepare` can return a promise. */
  readonly mayWait: boolean;
  #count: ((socket: Socket) => void) | undefined;
  #before: Step[] | undefined;
  #intercept: Intercept | undefined;
  #read: Parameters['read'];
  /** Absent where the result goes nowhere. */
  #emit: EmitResult | undefined;
  #after: Step[] | undefined;
  #emitFailure: EmitFailure;
  #onError: Step | undefined;
  #isAnswer: boolean;

  constructor(
    compiler: Compiler,
    private readonly provider: Provider,
    private readonly key: Key,
    metadata: MemberMetadata,
    readonly trigger: Trigger,
  ) {
    const { options, conversions } = compiler;
    const { kind } = trigger;
    const ofClass = provider.metadata;
    const available = availabilityOf(trigger);
    this.label = labelOf(provider.prototype, key);
    const method = (provider.prototype as Record<Key, unknown>)[key];
    this.isGenerator = isAsyncFunction(method) && isGeneratorFunction(method);
    checkDecorators(this.label, metadata, trigger);

    // The class's and the server's middleware are for what clients send.
    const server = { before: listOf(options.useBefore), after: listOf(options.useAfter) };
    const levels = available.incoming ? [server, ofClass, metadata] : [metadata];
    const stepsOf = (lists: typeof levels, side: 'before' | 'after'): Step[] | undefined => {
      const types = lists.flatMap((level) => compiler.byPriority(level[side] ?? []));
      return types.length ? types.map((type) => compiler.stepOf(type, 'call')) : undefined;
    };
    this.#before = stepsOf(levels, 'before');
    this.#after = stepsOf(levels.toReversed(), 'after');
    const onError = metadata.onError ?? ofClass.onError ?? options.useOnError;
    this.#onError = onError && compiler.stepOf(onError, 'error');

    const throttle = kind === 'message' ? (metadata.throttle ?? ofClass.throttle) : undefined;
    this.#count = throttle && createLimiter(`${this.label}: @Throttle`, throttle);
    if (EVENT_TYPES[kind] !== undefined) {
      const interceptors = [ofClass, metadata].flatMap((level) => level.interceptors ?? []);
      this.#intercept = compileInterceptors(compiler, interceptors, kind);
    }
    const parameters = compileParameters(metadata, key, available, (it) => compiler.readerFor(it));
    this.#read = parameters.read;

    this.#isAnswer = kind === 'message' && compiler.answersWithResults;
    this.emits = !!metadata.emits;
    if (this.emits && trigger.live)
      throw new TypeError(`${this.label}: a live value cannot be emitted`);
    if (this.emits || this.#isAnswer) this.#emit = compileEmits(this.label, metadata, conversions);
    this.#emitFailure = compileFailures(metadata, conversions);
    this.takesAck = !!metadata.parameters?.list.some((parameter) => parameter?.needs === 'ack');
    this.mayWait = !!this.#before || (parameters.mayWait && !this.#intercept);
  }

  /** The method's arguments, once the middleware before it has agreed. */
  prepare(invocation: Invocation): unknown[] | Promise<unknown[]> {
    this.#count?.(invocation.socket!);
    const ready = this.#before && runSteps(this.#before, invocation);
    return isThenable(ready) ? this.#readLater(invocation, ready) : this.#readNow(invocation);
  }

  /** Yields what the caller may be answered. */
  run(invocation: Invocation, args: unknown[]): unknown {
    const result = this.#intercept
      ? this.#runIntercepted(invocation, this.#intercept)
      : this.provider.call(invocation, this.key, args);
    if (!isThenable(result)) return this.#finish(invocation, result);
    return this.#finishLater(invocation, result);
  }

  perform(invocation: Invocation): unknown {
    const args = this.prepare(invocation);
    if (Array.isArray(args)) return this.run(invocation, args);
    return this.#whenRead(args, (ready) => this.run(invocation, ready));
  }

  /** Tells `@EmitOnFail` and the error middleware. Yields whether there was such a middleware. */
  fail(invocation: Invocation, error: unknown): boolean | Promise<boolean> {
    invocation.isFailureEmitted = this.#emitFailure(invocation.socket, error);
    if (!this.#onError) return false;
    invocation.error = error;
    return whenReady(this.#onError(invocation), () => true);
  }

  /** Fails a call: throws, or rejects. */
  failCall(invocation: Invocation, error: unknown): unknown {
    return whenReady(this.fail(invocation, error), (isHandled) => {
      throw isHandled ? handled(error) : error;
    });
  }

  /** Interceptors may change the event's arguments, so under them the parameters are read later. */
  #readNow(invocation: Invocation): unknown[] | Promise<unknown[]> {
    return this.#intercept ? [] : this.#read(invocation);
  }

  #readLater(invocation: Invocation, ready: PromiseLike<unknown>): Promise<unknown[]> {
    return Promise.resolve(ready).then(() => this.#readNow(invocation));
  }

  /** The method may still ask for `currentCall()` after its parameters have waited. */
  #whenRead(args: unknown[] | Promise<unknown[]>, run: (args: unknown[]) => unknown): unknown {
    return Array.isArray(args) ? run(args) : args.then(bindToCall(run));
  }

  #runIntercepted(invocation: Invocation, intercept: Intercept): unknown {
    const call = (args: unknown[]): unknown => this.provider.call(invocation, this.key, args);
    return intercept(invocation, () => this.#whenRead(this.#read(invocation), call));
  }

  #finishLater(invocation: Invocation, result: PromiseLike<unknown>): unknown {
    return Promise.resolve(result).then((value) => this.#finish(invocation, value));
  }

  #finish(invocation: Invocation, result: unknown): unknown {
    if (result === undefined && !this.emits && !this.#after) return undefined;
    if (this.#emit && isStream(result) && !isBeingRead(result)) {
      return this.#stream(invocation, result);
    }
    const answer = this.#send(invocation, result);
    return this.#after ? this.#runAfter(invocation, answer) : answer;
  }

  #send({ socket, namespace }: Invocation, result: unknown): unknown {
    return this.#emit?.(result, { sender: socket, namespaces: [namespace] });
  }

  #runAfter(invocation: Invocation, answer?: unknown): unknown {
    return whenReady(runSteps(this.#after ?? [], invocation), () => answer);
  }

  #stream(invocation: Invocation, source: AsyncIterable<unknown>): unknown {
    if (!this.#isAnswer) {
      return whenReady(closeSource(source), () => {
        throw cannotStream(this.label);
      });
    }
    return observeStream(source, {
      // A live value's items are changes, which all subscribers share and nothing may convert.
      item: this.trigger.live ? undefined : (item) => this.#send(invocation, item),
      done: () => this.#runAfter(invocation),
      failed: (error) => this.failCall(invocation, error),
    });
  }
}
