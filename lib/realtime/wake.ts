import type { Namespace, Server } from 'socket.io';
import { controllerAt } from '../index';
import { getOrMake } from '../helpers/collections';
import { Hints, isNamespace } from './hints';
import { kindOf } from './options';
import { scopeFrom } from './subscriptions/scope';

/** Bounds what is kept, should the names come from clients. */
const MAX_REPORTED = 100;

const reportedNames = new WeakMap<Server, Set<string>>();

export function wakeUpsOf(io: Server): Hints {
  return Hints.of(io, 'wake:1');
}

/** The poll would hide a misspelt name. A job that has no controllers cannot tell. */
function checkName(namespace: Namespace, method: string): void {
  const { server } = namespace;
  const controller = controllerAt(server, namespace);
  if (!controller || controller.hasMethod(method)) return;
  const reported = getOrMake(reportedNames, server, () => new Set());
  if (reported.has(method) || reported.size >= MAX_REPORTED) return;
  reported.add(method);
  const message = `wake(): the controller has no method ${JSON.stringify(method)}`;
  controller.reportError(new Error(message), 'wake');
}

/**
 * Tells a live value or a feed, on every node, to read again. Call it once the write is committed.
 * Without `scope`, it wakes every scope.
 *
 * @returns A promise that never rejects. It resolves when this node's subscribers have been sent what
 * that read found, and the adapter has taken the message for the other nodes; or after 5 s.
 *
 * @example
 * await db.messages.insert({ channel, text });
 * await wake(this.nsp, 'messages', channel);
 */
export function wake(
  namespace: Namespace,
  methodName: string,
  scope?: unknown,
): Promise<void> & void {
  const fail = (problem: string, value: unknown): never => {
    throw new TypeError(`wake(): ${problem}, but is ${kindOf(value)}`);
  };
  if (!isNamespace(namespace)) {
    fail('the first argument must be a namespace, such as this.nsp or handle.namespace', namespace);
  }
  if (typeof methodName !== 'string') fail("the method's name must be a string", methodName);
  const detail = scope === undefined ? null : scopeFrom(scope, 'wake()').detail;
  checkName(namespace, methodName);
  // With `void` in its type, a function that is declared to return nothing may end in `return wake(…)`.
  return wakeUpsOf(namespace.server).send(namespace, methodName, detail) as Promise<void> & void;
}
