import { element } from './dom';

export const MAX_LINES = 500;
export const MAX_LINE_LENGTH = 5000;

export interface Line {
  /** In the margin: a time or a number. */
  mark: string;
  name?: string;
  text: string;
  className?: string;
}

/** A list that keeps its newest lines, and draws once a frame however fast they come. */
export class Lines {
  /** How many were added since it was cleared. */
  total = 0;
  #undrawn: Line[] = [];
  #isDue = false;
  #filter = '';
  /** The end stays in view, unless the user has scrolled up from it. */
  #followsEnd = true;

  constructor(
    private readonly list: HTMLElement,
    private readonly onDraw: () => void,
  ) {
    let top = 0;
    list.addEventListener('scroll', () => {
      const isAtEnd = list.scrollHeight - list.scrollTop - list.clientHeight < 24;
      if (isAtEnd || list.scrollTop < top) this.#followsEnd = isAtEnd;
      top = list.scrollTop;
    });
    new ResizeObserver(() => this.#follow()).observe(list);
  }

  add(line: Line): void {
    this.total++;
    if (this.#undrawn.push(line) > MAX_LINES) this.#undrawn.shift();
    if (!this.#isDue) requestAnimationFrame(() => this.draw());
    this.#isDue = true;
  }

  clear(): void {
    this.total = 0;
    this.#followsEnd = true;
    this.#undrawn = [];
    this.list.replaceChildren();
    this.onDraw();
  }

  filter(text: string): void {
    this.#filter = text.trim().toLowerCase();
    for (const row of this.list.children) this.#applyFilter(row as HTMLElement);
    this.list.scrollTop = this.list.scrollHeight;
  }

  draw(): void {
    const { list } = this;
    this.#isDue = false;
    list.append(...this.#undrawn.splice(0).map((line) => this.#rowOf(line)));
    while (list.childElementCount > MAX_LINES) list.firstElementChild!.remove();
    this.#follow();
    this.onDraw();
  }

  #follow(): void {
    if (this.#followsEnd) this.list.scrollTop = this.list.scrollHeight;
  }

  #rowOf({ mark, name, text, className = '' }: Line): HTMLElement {
    const body = element('span', 'body', text);
    if (name !== undefined) body.prepend(element('b', '', name), ' ');
    const row = element('li', className, element('span', 'mark', mark), body);
    this.#applyFilter(row);
    return row;
  }

  #applyFilter(row: HTMLElement): void {
    row.hidden = !row.lastChild!.textContent!.toLowerCase().includes(this.#filter);
  }
}
