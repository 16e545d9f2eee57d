import { type ParamData, parse, type Token } from 'path-to-regexp';
import type { NamespaceDescription } from '../description';
import { element } from './dom';
import { nameFor } from './namespace-name';
import { exampleString } from './schema/example-string';
import { InputError } from './values';

/** The inputs that turn a controller's label into the name of one namespace. */
export interface NamespaceFields {
  labels: HTMLElement[];
  readName(): string;
}

function field(name: string, hint: string, isRequired: boolean): [HTMLElement, HTMLInputElement] {
  const input = Object.assign(element('input', ''), { required: isRequired, spellcheck: false });
  return [element('label', '', `${name} `, element('span', 'hint', hint), input), input];
}

function regExpFields(label: string): NamespaceFields {
  const end = label.lastIndexOf('/');
  const [pattern, flags] = [label.slice(1, end), label.slice(end + 1)];
  const [view, input] = field('Name', 'must match the RegExp', true);
  input.value = exampleString({ pattern }, 0);
  return {
    labels: [view],
    readName() {
      const name = input.value.replace(/^\/?/, '/');
      if (new RegExp(pattern, flags).test(name)) return name;
      throw new InputError(`${name} does not match ${label}`);
    },
  };
}

function patternFields(label: string): NamespaceFields {
  const labels: HTMLElement[] = [];
  const readers = new Map<string, () => string | string[] | undefined>();
  const add = (tokens: Token[], isOptional: boolean): void => {
    for (const token of tokens) {
      if (token.type === 'group') add(token.tokens, true);
      if (token.type === 'group' || token.type === 'text' || readers.has(token.name)) continue;
      const isPath = token.type === 'wildcard';
      const hint = `${isOptional ? 'optional ' : ''}${isPath ? 'path' : 'parameter'}`;
      const [view, input] = field(token.name, hint, !isOptional);
      labels.push(view);
      readers.set(token.name, () => {
        if (!input.value) return undefined;
        return isPath ? input.value.split('/') : input.value;
      });
    }
  };
  add(parse(label).tokens, false);
  const values = (): ParamData =>
    Object.fromEntries([...readers].map(([key, read]) => [key, read()]));
  return { labels, readName: () => nameFor(label, values()) };
}

export function fieldsFor({ label, kind }: NamespaceDescription): NamespaceFields {
  if (kind === 'fixed') return { labels: [], readName: () => label };
  return kind === 'regexp' ? regExpFields(label) : patternFields(label);
}
