import type { MethodDescription } from '../description';
import { element, find } from './dom';

interface Entry {
  method: MethodDescription;
  option: HTMLElement;
  /** What a search looks through. */
  text: string;
}

const STEPS: Record<string, number> = { ArrowUp: -1, ArrowDown: 1, PageUp: -10, PageDown: 10 };

export function badgesOf({ stream, live, context, once }: MethodDescription): HTMLElement[] {
  const texts = [
    stream && 'stream',
    live && 'live',
    once && 'once',
    context !== undefined && `in ${context}`,
  ];
  return texts.flatMap((text) => (text ? element('span', 'badge', text) : []));
}

/** The methods and their search. The list is one tab stop, and the arrow keys move in it. */
export class MethodList {
  #search = find<HTMLInputElement>('#search');
  #list = find('#methods');
  #entries: Entry[] = [];
  #selected: Entry | undefined;

  constructor(
    private readonly onSelect: (method: MethodDescription | undefined) => void,
    private readonly onEnter: () => void,
  ) {
    this.#search.addEventListener('input', () => this.#applySearch());
    for (const it of [this.#search, this.#list]) it.addEventListener('keydown', this.#onKey);
    document.addEventListener('keydown', (event) => {
      const isTyping = (event.target as Element).matches('input, textarea, select');
      if (event.key !== '/' || isTyping || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      this.#search.focus();
      this.#search.select();
    });
  }

  /** Keeps the selection if that method is still there. */
  show(methods: MethodDescription[]): void {
    const before = this.#selected?.method;
    this.#entries = methods.map((method, index) => {
      const option = element('li', '', element('code', '', method.name), ...badgesOf(method));
      Object.assign(option, { id: `method-${index}`, role: 'option', title: method.name });
      const text = [method.name, method.context, method.description].join(' ').toLowerCase();
      const entry = { method, option, text };
      option.addEventListener('click', () => this.#select(entry));
      return entry;
    });
    this.#list.replaceChildren(...this.#entries.map((entry) => entry.option));
    this.#selected = this.#entries.find(
      ({ method }) => method.name === before?.name && method.context === before.context,
    );
    this.#applySearch(this.#selected);
  }

  #visible(): Entry[] {
    return this.#entries.filter((entry) => !entry.option.hidden);
  }

  #applySearch(preferred?: Entry): void {
    const query = this.#search.value.trim().toLowerCase();
    const words = query.split(/\s+/);
    for (const { option, text } of this.#entries) {
      option.hidden = !words.every((word) => text.includes(word));
    }
    const visible = this.#visible();
    const { length } = this.#entries;
    find('#count').textContent = query ? `${visible.length} of ${length}` : String(length);
    const named = (test: (name: string) => boolean): Entry | undefined =>
      visible.find(({ method }) => test(method.name.toLowerCase()));
    const best = query
      ? (named((name) => name === query) ?? named((name) => name.includes(query)))
      : this.#selected;
    this.#select(preferred ?? best ?? visible[0]);
  }

  #select(entry: Entry | undefined): void {
    this.#selected?.option.removeAttribute('aria-selected');
    this.#selected = entry;
    entry?.option.setAttribute('aria-selected', 'true');
    for (const it of [this.#search, this.#list]) {
      it.setAttribute('aria-activedescendant', entry?.option.id ?? '');
    }
    this.onSelect(entry?.method);
    if (this.#list.parentElement!.matches(':focus-within')) {
      entry?.option.scrollIntoView({ block: 'nearest' });
    }
  }

  #onKey = (event: KeyboardEvent): void => {
    const visible = this.#visible();
    const ends: typeof STEPS =
      event.target === this.#list ? { Home: -Infinity, End: Infinity } : {};
    const step = { ...STEPS, ...ends }[event.key];
    if (event.key !== 'Enter' && !step) return;
    event.preventDefault();
    if (!step) return this.onEnter();
    const index = visible.indexOf(this.#selected!) + step;
    this.#select(visible[Math.max(0, Math.min(index, visible.length - 1))]);
  };
}
