import { after, type Timer } from '../../helpers/timers';
import { ControllerError } from '../../protocol/errors';
import type { PackedArguments, QuestionFrame } from '../../protocol/frames';
import type { Weight } from '../../protocol/outbox';
import { nextId } from '../copies';
import type { Alternatives } from './rich-arguments';

/** Any controller answers at once. A namespace that has none never does. */
const PATIENCE = 5000;

interface Asker {
  send(question: QuestionFrame): void;
  /** Requests that waited may be ready now. */
  proceed(): void;
}

/** Finds out whether a connection's controller has `richValues`, when a request needs to know. */
export class RichQuestion {
  #asker: Asker;
  /** Absent until this connection has asked. */
  #id: number | undefined;
  #answer: 'yes' | 'no' | 'overdue' | undefined;
  /** After a yes on any connection, silence is taken for a slow network. */
  #hasBeenRich = false;
  #timer: Timer;

  constructor(asker: Asker) {
    this.#asker = asker;
  }

  /** Asks, once on each connection. Tells whether enough is known to `fill` a frame. */
  ask({ json }: Alternatives): boolean {
    if (this.#id === undefined) {
      this.#asker.send({ i: (this.#id = nextId()), z: 1 });
      if (!this.#hasBeenRich) this.#timer = after(PATIENCE, () => this.#conclude('overdue'));
    }
    // Silence may fail a call, but must not send a Map as `{}`.
    return this.#answer === 'overdue' ? 'error' in json : this.#answer !== undefined;
  }

  /** Sees each answer, and tells whether it was to this question. */
  receive({ r, z }: Record<string, unknown>): boolean {
    if (this.#id === undefined || r !== this.#id) return false;
    this.#hasBeenRich ||= z === 1;
    this.#conclude(z === 1 ? 'yes' : 'no');
    return true;
  }

  /** Puts the form for this connection into the frame. Throws if that cannot be sent. */
  fill(frame: PackedArguments, { rich, json }: Alternatives, isRepeat: boolean): Weight {
    const form = this.#answer === 'yes' ? rich : json;
    if ('error' in form) throw this.#explain(form.error, isRepeat);
    frame.a = form.a;
    if (form.y) frame.y = form.y;
    else delete frame.y;
    return form.weight;
  }

  disconnect(): void {
    clearTimeout(this.#timer);
    this.#id = this.#answer = undefined;
  }

  #conclude(answer: 'yes' | 'no' | 'overdue'): void {
    clearTimeout(this.#timer);
    this.#answer = answer;
    this.#asker.proceed();
  }

  #explain(error: unknown, isRepeat: boolean): unknown {
    // An earlier server may have run it, which `INVALID_INPUT` would deny.
    if (isRepeat) return new ControllerError('DISCONNECTED', 'This server differs in richValues');
    if (this.#answer !== 'overdue') return error;
    const reason = (error as Error | null)?.message;
    return new Error(`${reason}. The server has not said in ${PATIENCE} ms whether it has them`);
  }
}
