import type { EventDescription } from '../description';
import { find } from './dom';
import { Lines, MAX_LINE_LENGTH, MAX_LINES } from './lines';
import { argumentTypesOf } from './schema/type-text';
import { show } from './values';

const now = (): string => new Date().toTimeString().slice(0, 8);

/** The incoming events, and what became of the connection. */
export class EventLog {
  #lines: Lines = new Lines(find('#log'), () => {
    const { total } = this.#lines;
    find('#log-count').textContent = total > MAX_LINES ? `the last ${MAX_LINES} of ${total}` : '';
  });

  constructor() {
    const filter = find<HTMLInputElement>('#filter');
    filter.addEventListener('input', () => this.#lines.filter(filter.value));
    find('#clear').addEventListener('click', () => this.#lines.clear());
  }

  addEvent(name: string, args: unknown[]): void {
    const share = Math.ceil(MAX_LINE_LENGTH / args.length);
    const text = args.map((value) => show(value, share)).join(', ');
    this.#lines.add({ mark: now(), name: name.slice(0, 200), text });
  }

  addNote(text: string): void {
    this.#lines.add({ mark: now(), text, className: 'note' });
  }

  declare(events: EventDescription[]): void {
    find('#declared').hidden = !events.length;
    find('#declared pre').textContent = events
      .map(({ name, payload }) => `${name}(${payload ? argumentTypesOf(payload) : '…'})`)
      .join('\n');
  }
}
