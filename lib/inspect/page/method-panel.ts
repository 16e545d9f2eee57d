import type { LiveState } from '../../client';
import type { MethodDescription } from '../description';
import type { Connection } from './connection';
import { element, find, submitOnControlEnter } from './dom';
import { Lines, MAX_LINE_LENGTH, MAX_LINES } from './lines';
import { badgesOf } from './method-list';
import { parseNotation, toNotation } from './notation';
import { isStreamRefusal, type Mode, type Request, send } from './requests';
import { exampleOf } from './schema/example';
import { argumentTypesOf, typeOf } from './schema/type-text';
import { counted, failureView, InputError, parseJson, show, valueView } from './values';

const AUDIENCES: Record<string, string> = {
  sender: 'the caller',
  others: 'the others',
  all: 'everyone',
  room: 'a room',
};

function factsOf({ input, output, stream, emits }: MethodDescription): HTMLElement[] {
  const facts = {
    Takes: input ? argumentTypesOf(input) || 'nothing' : 'anything: it has no schema',
    [stream ? 'Each item' : 'Gives']: output && typeOf(output),
    Emits: emits && `${emits.event}, to ${AUDIENCES[emits.to]}`,
  };
  return Object.entries(facts).flatMap(([term, text]) =>
    text ? [element('dt', '', term), element('dd', '', text)] : [],
  );
}

/** One method's form and its last answer. It keeps both, and its stream, while another is shown. */
export class MethodPanel {
  readonly form = find<HTMLTemplateElement>('#panel').content.firstElementChild!.cloneNode(
    true,
  ) as HTMLFormElement;
  #editor = this.#part<HTMLTextAreaElement>('editor');
  #mode = this.#part<HTMLSelectElement>('mode');
  #items = new Lines(this.#part('items'), () => this.#showProgress());
  #running: AbortController | undefined;

  constructor(
    private readonly method: MethodDescription,
    private readonly connection: Connection,
  ) {
    const { name, description, input, output, stream, live } = method;
    const fallback = name === '*' ? 'Answers any event that no other method does.' : '';
    this.#part('name').textContent = name;
    this.#part('name').after(...badgesOf(method));
    this.#part('description').textContent = description ?? fallback;
    this.#part('types').append(...factsOf(method));
    this.#part('schema').textContent = JSON.stringify({ input, output }, null, 2);
    this.#part('schema').parentElement!.hidden = !input && !output;
    this.#part('event-field').hidden = name !== '*';
    this.#setMode(live ? 'live' : stream ? 'stream' : 'call');
    this.#fillEditor();

    submitOnControlEnter(this.form);
    this.form.addEventListener('submit', (event) => {
      event.preventDefault();
      void this.#submit();
    });
    this.form.addEventListener('keydown', ({ key }) => key === 'Escape' && this.stop());
    this.#part('stop').addEventListener('click', () => this.stop());
    this.#part('reset').addEventListener('click', () => this.#fillEditor());
    this.#mode.addEventListener('change', () => this.#setMode(this.#mode.value as Mode));
  }

  focus(): void {
    (this.method.name === '*' ? this.#part('event') : this.#editor).focus();
  }

  stop(): void {
    this.#running?.abort();
  }

  #part<T extends HTMLElement>(className: string): T {
    return find<T>(`.${className}`, this.form);
  }

  #setMode(mode: Mode): void {
    this.#mode.value = mode;
    this.#part('send').textContent = {
      call: 'Call',
      stream: 'Start',
      live: 'Watch',
      plain: 'Emit',
    }[mode];
  }

  #fillEditor(): void {
    const examples = [this.method.input ?? []].flat().map(exampleOf);
    const text = examples.map((value) => toNotation(value, 2)).join(',\n');
    this.#editor.value = text;
    this.#editor.rows = Math.max(3, Math.min(text.split('\n').length, 14));
  }

  #read(): Pick<Request, 'client' | 'event' | 'args'> {
    const { name } = this.method;
    const event = name === '*' ? this.#part<HTMLInputElement>('event').value : name;
    if (name === '*' && !event) throw new InputError('Name the event to send.');
    const args = parseJson(
      `[${this.#editor.value}]`,
      'The arguments are not JSON',
      parseNotation,
    ) as unknown[];
    return { client: this.connection.requireClient(), event, args };
  }

  /** Takes the place of a request that is still running. */
  async #submit(): Promise<void> {
    this.stop();
    const run = (this.#running = new AbortController());
    const mode = this.#mode.value as Mode;
    this.#begin();
    const start = performance.now();
    const end = (state: 'done' | 'stopped' | 'failed', text: string, ...views: Node[]): void => {
      if (this.#running !== run) return;
      const time = `${Math.round(performance.now() - start).toLocaleString('en')} ms`;
      this.#end(state, text && `${text} ${time}`, views);
    };

    try {
      const request = {
        ...this.#read(),
        signal: run.signal,
        onItem: this.#addItem,
        onState: this.#showState,
      };
      const values = await send(mode, request);
      const empty = values.length ? '' : ', with no value,';
      const text = mode === 'stream' ? 'Ended after' : `Answered${empty} in`;
      end('done', text, ...values.map(valueView));
    } catch (error) {
      if (run.signal.aborted)
        return end('stopped', 'Stopped after', ...this.#part('result').childNodes);
      if (mode === 'stream' || !isStreamRefusal(error)) {
        return end('failed', error instanceof InputError ? '' : 'Failed after', failureView(error));
      }
      // The method has run once already, so running it again is the user's decision.
      this.#setMode('stream');
      end('stopped', '', element('p', '', 'This method returns a stream. Press Start to read it.'));
    }
  }

  #addItem = (item: unknown): void => {
    this.#part('items').hidden = false;
    this.#items.add({ mark: String(this.#items.total + 1), text: show(item, MAX_LINE_LENGTH) });
  };

  #showState = ({ data, status }: LiveState<unknown>): void => {
    if (status === 'loading') return;
    this.#part('result').replaceChildren(valueView(data));
    this.#showOutcome(status === 'live' ? 'done' : 'running', status === 'live' ? 'Live' : 'Stale');
  };

  #begin(): void {
    this.#part('items').hidden = true;
    this.#part('stop').hidden = false;
    this.#part('result').replaceChildren();
    this.#items.clear();
  }

  #showProgress(): void {
    if (this.#running) this.#showOutcome('running', this.#items.total ? 'Streaming' : 'Waiting…');
  }

  #end(state: string, text: string, views: Node[]): void {
    this.#running = undefined;
    this.#items.draw();
    if (document.activeElement === this.#part('stop')) this.#part('send').focus();
    this.#part('stop').hidden = true;
    this.#showOutcome(state, text);
    this.#part('result').replaceChildren(...views);
  }

  #showOutcome(state: string, text: string): void {
    const { total } = this.#items;
    const kept = total > MAX_LINES ? `, the last ${MAX_LINES} shown` : '';
    const outcome = this.#part('outcome');
    outcome.dataset.state = state;
    outcome.ariaBusy = String(state === 'running');
    outcome.textContent = total ? `${text} · ${counted(total, 'item')}${kept}` : text;
  }
}
