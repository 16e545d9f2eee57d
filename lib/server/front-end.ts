import type { Namespace, Server, Socket } from 'socket.io';
import { type AnyFunction, type DefinitionShape, listOf } from '../definition/shape';
import { Session } from './connection/session';
import { handleTargets } from './emitting/members';
import type { Params } from './program/patterns';
import { Registry } from './setup/registry';
import type { Report } from './support/reporting';

// All that the front ends (decorators, testing, inspect) may use of the server.

export { bindToCall } from './call/current-call';
export { emitResult, type Target } from './call/emit-result';
export { observeStream } from './call/stream/observed-source';
export { closeSource, isBeingRead, isStream } from './call/stream/producer';
export { parseInput } from './call/validation';
export { aNamespace, aServer, driver } from './driver';
export { type DriverOptions, settingsFrom } from './program/options';
export { singleNamePatterns, type Params, patternOf, withSlash } from './program/patterns';
export { createLimiter, type RateLimitOptions } from './rate-limit';
export type { Handle, SetupController } from './setup-types';
export { namespacesOf } from './socket-io/server';
export { settlesWithin } from './support/deadline';
export { Refusal } from './support/failures';
export { whenReady } from './support/hooks';
export { type Report, reporterFor } from './support/reporting';
export { watch } from './support/watched-promise';

/** Goes through the registry where it can, which removes a dynamic namespace that nobody joins. */
export function namespaceNamed(io: Server, name: string): Namespace {
  const registry = Registry.of(io);
  return registry.controllerOf(name) ? registry.serve(name).namespace : io.of(name);
}

/** What a namespace was set up as: itself, or the parent that stands for its pattern. */
export function homeOf(namespace: Namespace): Namespace {
  return Registry.of(namespace.server).controllerOf(namespace.name)?.parent ?? namespace;
}

/** The `onError` that is nearest to the definition with this `created` hook, mixins included. */
export function reportOf(namespace: Namespace, created: AnyFunction): Report {
  const { parts, program } = Registry.of(namespace.server).requireController(namespace.name);
  return (parts.find((it) => listOf(it.definition.created).includes(created)) ?? program).report;
}

/** The values in the name of a socket's dynamic namespace, even if it has a `params` of its own. */
export function paramsOf(socket: Socket): Params {
  return Session.of(socket)?.served.params ?? {};
}

/** Hands an error to the `onError` of the socket's controller. */
export function reportOn(socket: Socket, error: unknown, event: string): void {
  Session.of(socket)?.report(error, event);
}

/** Throws, naming the known controllers, unless one serves this namespace. */
export function requireController(io: Server, name: string): void {
  Registry.of(io).requireController(name);
}

/** The controllers that are set up now. Only a dynamic one has a `regexp`. */
export function controllersOf(
  io: Server,
): { label: string; regexp: RegExp | undefined; definitions: DefinitionShape[] }[] {
  return Registry.of(io)
    .controllers()
    .map(({ label, pattern, parts }) => ({
      label,
      regexp: pattern?.regexp,
      definitions: parts.map((part) => part.definition),
    }));
}

export function isShuttingDown(io: Server): boolean {
  return !!Registry.of(io).state.closing;
}

/** The server of a handle, its label, and its namespace unless it stands for a pattern. */
export function targetOf(
  handle: object,
): { io: Server; label: string; name: string | undefined } | undefined {
  const target = handleTargets.get(handle);
  return target && { io: target.directory.io, label: target.label, name: target.name };
}
