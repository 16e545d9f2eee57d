import { listOf } from '../../definition/shape';
import { isThenable } from '../../protocol/thenable';
import { Refusal, whenReady } from '../../server/front-end';
import type { Compiler, Step } from './compiler';
import { compileEmits, emitFailure, type EmitResult, needsSender } from '../emitting/emit-result';
import type { Invocation } from '../metadata/invocation';
import { type Key, labelOf, type MemberMetadata, type Trigger } from '../metadata/records';
import { compileParameters, type Parameters, type Availability } from './parameters';
import type { Provider } from '../instances/provider';

function availabilityOf(trigger: Trigger): Availability {
  const { kind, event } = trigger;
  if (kind === 'message') return { offers: ['socket', 'user', 'ack'], incoming: trigger };
  if (kind === 'anyMessage') return { offers: ['socket', 'user'], incoming: trigger };
  if (kind === 'created') return { offers: [] };
  return { offers: kind !== 'server' || isConnectionEvent(event) ? ['socket', 'user'] : ['ack'] };
}

export function isConnectionEvent(event: string): boolean {
  return event === 'connection' || event === 'connect';
}

function checkEmits(
  label: string,
  metadata: MemberMetadata,
  trigger: Trigger,
  at: Availability,
): void {
  const { emits = [], failureEvents } = metadata;
  if (trigger.kind === 'anyOutgoing' && (emits.length || failureEvents)) {
    throw new TypeError(`${label}: @OnAnyOutgoing cannot emit, as it would hear itself`);
  }
  if (at.offers.includes('socket')) return;
  if (failureEvents || emits.some((rule) => rule.event !== undefined && needsSender(rule))) {
    throw new TypeError(`${label} runs without a socket, so it can emit to 'all' or a room only`);
  }
}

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

/** One decorated method under one trigger: before -> parameters -> method -> emit -> after. */
export class Action {
  readonly takesAck: boolean;
  /** Whether `prepare` can return a promise. */
  readonly mayWait: boolean;
  #before: Step[];
  #after: Step[];
  #onError: Step | undefined;
  #parameters: Parameters;
  #emit: EmitResult;

  constructor(
    compiler: Compiler,
    private readonly provider: Provider,
    private readonly key: Key,
    private readonly metadata: MemberMetadata,
    readonly trigger: Trigger,
  ) {
    const { options } = compiler;
    const label = labelOf(provider.prototype, key);
    const available = availabilityOf(trigger);
    checkEmits(label, metadata, trigger, available);
    // The class's and the server's middleware are for what clients send.
    const server = { before: listOf(options.useBefore), after: listOf(options.useAfter) };
    const levels = available.incoming ? [server, provider.metadata, metadata] : [metadata];
    const before = levels.flatMap((level) => level.before ?? []);
    const after = levels.toReversed().flatMap((level) => level.after ?? []);
    const onError = metadata.onError ?? provider.metadata.onError ?? options.useOnError;
    this.#before = before.map((type) => compiler.stepOf(type, 'call'));
    this.#after = after.map((type) => compiler.stepOf(type, 'call'));
    this.#onError = onError && compiler.stepOf(onError, 'error');
    this.#parameters = compileParameters(metadata, key, available, options);
    const isSent = metadata.emits || trigger.kind === 'message';
    this.#emit = isSent ? compileEmits(label, metadata, compiler.toPlain) : () => undefined;
    this.takesAck = !!metadata.parameters?.list.some((parameter) => parameter?.needs === 'ack');
    this.mayWait = before.length > 0 || this.#parameters.mayWait;
  }

  /** The method's arguments, once the middleware before it has agreed. */
  prepare(invocation: Invocation): unknown[] | Promise<unknown[]> {
    const ready = runSteps(this.#before, invocation);
    const { read } = this.#parameters;
    return isThenable(ready)
      ? Promise.resolve(ready).then(() => read(invocation))
      : read(invocation);
  }

  /** Yields what the caller may be answered. */
  run(invocation: Invocation, args: unknown[]): unknown {
    const result = this.provider.on(invocation.namespace.server).call(this.key, args);
    if (!isThenable(result)) return this.#finish(invocation, result);
    return Promise.resolve(result).then((value) => this.#finish(invocation, value));
  }

  perform(invocation: Invocation): unknown {
    const args = this.prepare(invocation);
    return Array.isArray(args)
      ? this.run(invocation, args)
      : args.then((ready) => this.run(invocation, ready));
  }

  #finish(invocation: Invocation, result: unknown): unknown {
    const { socket, namespace } = invocation;
    const answer = this.#emit(result, { sender: socket, namespaces: [namespace] });
    if (!this.#after.length) return answer;
    return whenReady(runSteps(this.#after, invocation), () => answer);
  }

  /** Tells `@EmitOnFail` and the error middleware. Yields whether there was such a middleware. */
  fail(invocation: Invocation, error: unknown): boolean | Promise<boolean> {
    emitFailure(this.metadata, invocation.socket, error);
    if (!this.#onError) return false;
    invocation.error = error;
    return whenReady(this.#onError(invocation), () => true);
  }
}
