import type { LooseTraits } from '../../definition/controller-socket';
import type { Definition } from '../../definition/definition';
import { expecting, fields, verify } from '../../definition/expectations';
import { isRecord } from '../../helpers/records';
import { DefinitionBuilder } from '../compile/definition-builder';
import { Compiler } from '../compile/compiler';
import { type ClassOptions, classOptionChecks } from '../compile/options';

export function isClassOrInstance(value: unknown): boolean {
  return typeof value === 'function' ? !!value.prototype : isRecord(value) && !!value.constructor;
}

/**
 * Compiles a class, or an instance of one, to an ordinary definition. `setupController` decides on
 * the namespace. Each server that a class is set up on gets an instance of its own.
 *
 * @example
 * setupController('/chat', fromClass(Chat), authenticated);
 */
export function fromClass(source: object, options: ClassOptions = {}): Definition<LooseTraits> {
  verify('fromClass()', expecting('a class or an instance', isClassOrInstance), source, 'class');
  verify('fromClass()', fields(classOptionChecks), options, 'options');
  const compiler = new Compiler(options);
  const { definition } = new DefinitionBuilder(compiler, [compiler.providerOf(source)]).build();
  return definition as Definition<LooseTraits>;
}
