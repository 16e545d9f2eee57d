import { element } from './dom';
import { toNotation } from './notation';

/** A mistake in what the user typed. Nothing was sent. */
export class InputError extends Error {}

export function parseJson(
  text: string,
  what: string,
  parse: (text: string) => unknown = JSON.parse,
): unknown {
  try {
    return parse(text);
  } catch (error) {
    throw new InputError(`${what}: ${(error as Error).message}`);
  }
}

/** A value as text, cut to a length that a page can hold many of. */
export function show(value: unknown, maxLength: number, indent = 0): string {
  if (typeof value === 'function') return '<asks for an acknowledgement>';
  let text: string;
  try {
    text = toNotation(value, indent);
  } catch {
    return '<nested too deeply to show>';
  }
  const excess = text.length - maxLength;
  return excess > 0 ? `${text.slice(0, maxLength)}… (${excess} more characters)` : text;
}

export function valueView(value: unknown): HTMLElement {
  return element('pre', 'value', show(value, 200_000, 2));
}

/** An error or a failure: its code, message and details, as far as it has them. */
export function failureView(failure: unknown): HTMLElement {
  const { code, message, details } = failure as Record<string, unknown>;
  const view = element('div', 'failure');
  if (typeof code === 'string') view.append(element('code', 'code', code), ' ');
  view.append(String(message));
  if (details !== undefined) view.append(valueView(details));
  return view;
}

export function isFailure(value: unknown): boolean {
  const { code, message } = (value ?? {}) as Record<string, unknown>;
  return typeof code === 'string' && typeof message === 'string';
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
}
