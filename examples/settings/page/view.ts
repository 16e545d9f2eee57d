import { ControllerError } from 'socket.io-driver/client';
import type { Settings } from '../schema';

// All text goes in through `textContent` and `value`, so none of it is ever read as HTML.

const MAX_NOTICES = 50;

const find = (selector: string): HTMLElement => document.querySelector(selector)!;
const form = document.querySelector('form')!;

/** Leaves alone the fields that are as they were `before`: somebody may be typing in one. */
export function showSettings(settings: Settings, before?: Settings): void {
  for (const key of Object.keys(settings) as (keyof Settings)[]) {
    const field = form.elements.namedItem(key) as HTMLInputElement | RadioNodeList;
    if (settings[key] !== before?.[key]) field.value = String(settings[key]);
  }
  document.title = find('h1').textContent = settings.title;
  find('output').textContent = String(settings.volume);
  Object.assign(document.documentElement.dataset, {
    theme: settings.theme,
    accent: settings.accent,
  });
  form.inert = false;
}

export function onChange(save: (changes: Partial<Settings>) => void): void {
  form.addEventListener('submit', (event) => event.preventDefault());
  form.addEventListener('change', ({ target }) => {
    const { name, type, value } = target as HTMLInputElement;
    save({ [name]: type === 'range' ? Number(value) : value });
  });
}

export function addNotice(text: string, from: 'you' | 'others'): void {
  const list = find('#notices');
  list.prepend(Object.assign(document.createElement('li'), { textContent: text, className: from }));
  list.children[MAX_NOTICES]?.remove();
}

export function showStatus(text: string, isOnline: boolean): void {
  find('#status').textContent = text;
  find('#status').classList.toggle('online', isOnline);
}

export function showProblem(error: Error | undefined): void {
  const isInvalid = error instanceof ControllerError && error.code === 'INVALID_INPUT';
  const issues = isInvalid ? (error.details as { message: string }[] | undefined) : undefined;
  find('#problem').textContent = (issues?.[0] ?? error)?.message ?? '';
}
