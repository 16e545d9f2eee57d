import { isAsyncFunction } from 'node:util/types';
import { isThenable } from '../../helpers/thenable';
import { bindToCall, reportOn, watch } from '../../server/front-end';
import {
  type InterceptorInterface,
  type SocketEventContext,
  SocketEventType,
} from '../metadata/context';
import type { Invocation } from '../metadata/invocation';
import type { Interceptor, TriggerKind } from '../metadata/records';
import type { Compiler } from './compiler';

/** The kinds of method that an interceptor can wrap. */
export const EVENT_TYPES: Partial<Record<TriggerKind, SocketEventType>> = {
  message: SocketEventType.MESSAGE,
  connected: SocketEventType.CONNECT,
  disconnecting: SocketEventType.DISCONNECTING,
  disconnected: SocketEventType.DISCONNECT,
};

/** Runs `method` inside the interceptors, and gives what the outermost returns. */
export type Intercept = (invocation: Invocation, method: () => unknown) => unknown;

interface Layer {
  use(invocation: Invocation, context: SocketEventContext, next: () => unknown): unknown;
  isAsync: boolean;
}

export function contextOf(
  compiler: Compiler,
  invocation: Invocation,
  kind: TriggerKind,
): SocketEventContext {
  const socket = invocation.socket!;
  const isMessage = kind === 'message';
  return (invocation.context ??= {
    socketIo: invocation.namespace.server,
    socket,
    eventType: EVENT_TYPES[kind]!,
    eventName: isMessage ? invocation.event : undefined,
    messageArgs: isMessage ? invocation.args : undefined,
    nspParams: compiler.paramsOf(socket),
    ack: isMessage ? (invocation.ack ?? null) : undefined,
  });
}

function layerOf(compiler: Compiler, interceptor: Interceptor): Layer {
  if (typeof interceptor !== 'function') {
    const isAsync = isAsyncFunction(interceptor.use);
    return { isAsync, use: (_, context, next) => interceptor.use(context, next) };
  }
  const provider = compiler.providerOf(interceptor);
  return {
    isAsync: isAsyncFunction((provider.prototype as Partial<InterceptorInterface>).use),
    use: (invocation, context, next) => provider.call(invocation, 'use', [context, next]),
  };
}

/** Whatever the interceptor does with `next`, a failure inside it cannot end the process. */
function runLayer(layer: Layer, invocation: Invocation, inner: () => unknown): unknown {
  const report = (error: unknown): void => reportOn(invocation.socket!, error, invocation.event);
  let hasGoneOn = false;
  /** False once `next` may be called from a timer or a callback, where nothing catches a throw. */
  let catches = true;
  const next = (): unknown => {
    if (hasGoneOn) return undefined;
    hasGoneOn = true;
    try {
      const result = inner();
      return result instanceof Promise ? watch(result, report) : result;
    } catch (error) {
      if (catches) throw error;
      return watch(Promise.reject(error as Error), report);
    }
  };
  try {
    const result = layer.use(invocation, invocation.context!, next);
    if (!layer.isAsync || !isThenable(result)) return result;
    return Promise.resolve(result).finally(() => (catches = false));
  } finally {
    catches = layer.isAsync;
  }
}

export function compileInterceptors(
  compiler: Compiler,
  interceptors: Interceptor[],
  kind: TriggerKind,
): Intercept | undefined {
  if (!interceptors.length) return undefined;
  const layers = interceptors.map((it) => layerOf(compiler, it));
  return (invocation, method) => {
    const context = contextOf(compiler, invocation, kind);
    // `@UseBefore` may have replaced them since a scoped container was given the context.
    if (kind === 'message') context.messageArgs = invocation.args;
    const from = (index: number): unknown => {
      const layer = layers[index];
      if (layer)
        return runLayer(
          layer,
          invocation,
          bindToCall(() => from(index + 1)),
        );
      invocation.args = context.messageArgs ?? (kind === 'message' ? [] : invocation.args);
      return method();
    };
    return from(0);
  };
}
