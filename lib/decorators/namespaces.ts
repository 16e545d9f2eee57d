import type { Namespace, Server } from 'socket.io';
import { type AnyFunction, listOf } from '../definition/shape';
import { Registry } from '../server/registry';
import type { Report } from '../server/reporting';

/** Goes through the registry where it can, which removes a dynamic namespace that nobody joins. */
export function namespaceNamed(io: Server, name: string): Namespace {
  const registry = Registry.of(io);
  return registry.controllerOf(name) ? registry.spaceOf(name).namespace : io.of(name);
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
