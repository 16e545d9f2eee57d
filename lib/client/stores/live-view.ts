import type { Socket } from 'socket.io-client';
import { isThenable } from '../../helpers/thenable';
import { reconcile } from '../../protocol/changes';
import type { ControllerError } from '../../protocol/errors';
import { userOf } from '../users';
import { LiveSubscription, type Received } from './live-subscription';
import type { LiveState } from './live-types';
import { soon } from './store';

export const LOADING: LiveState<never> = { data: undefined, status: 'loading', error: undefined };

interface Mutation {
  change(data: unknown): unknown;
  /** What its call returned. */
  outcome?: unknown;
  /** Absent until its call has settled. From this request of the subscription on, the value has its outcome. */
  answeredBy?: number;
  /** Whether the value has its outcome, and it stays only to cover an earlier change. */
  isCovering?: boolean;
}

/** What the equal live stores of one socket share: a subscription, with optimistic changes on top. */
export class LiveView {
  state: LiveState<unknown> = LOADING;
  readonly listeners = new Set<() => void>();
  readonly subscription: LiveSubscription;
  readonly user: object;
  #mutations: Mutation[] = [];
  /** The last `data`, or an earlier view's. The next takes its equal parts from it. */
  #shown: unknown;
  /** What `state.data` was made from. Absent when the mutations have changed since. */
  #basis: Received | undefined;

  constructor(socket: Socket, name: string, args: unknown[]) {
    this.user = userOf(socket);
    this.subscription = new LiveSubscription(socket, name, args, () => this.#update());
  }

  /** @param earlier If it is the same user's, this one goes on from its value and its changes. */
  open(earlier: LiveView | undefined): void {
    const { subscription } = this;
    if (earlier && earlier !== this && !subscription.received) {
      this.#shown = earlier.#shown;
      if (earlier.user === this.user) this.#takeOver(earlier);
    }
    if (!subscription.lastAsked) subscription.ask();
    this.#update();
  }

  async mutate<Result>(change: Mutation['change'], call: () => Result): Promise<Awaited<Result>> {
    const { subscription } = this;
    const { disconnections } = subscription;
    const mutation: Mutation = { change };
    this.#setMutations([...this.#mutations, mutation]);
    this.#update();
    try {
      const result = await (mutation.outcome = call());
      // After a reconnect it may have run on another node, whose wake-up is still on its way.
      const isSeen = disconnections === subscription.disconnections;
      mutation.answeredBy = isSeen ? 0 : subscription.lastAsked + 1;
      return result;
    } catch (error) {
      const code = (error as ControllerError | undefined)?.code;
      const mayHaveRun = code === 'DISCONNECTED' || (code === 'TIMEOUT' && !subscription.isCurrent);
      if (mayHaveRun) mutation.answeredBy = subscription.lastAsked + 1;
      else this.#drop(mutation);
      throw error;
    } finally {
      this.#update();
    }
  }

  #takeOver(earlier: LiveView): void {
    this.subscription.received = earlier.subscription.received;
    for (const { change, outcome } of earlier.#mutations) {
      // Its own caller is told of a failure.
      this.mutate(change, () => outcome).catch(() => {});
    }
  }

  #update(): void {
    const { received, isCurrent, error } = this.subscription;
    if (error || isCurrent) this.#letGo(error !== undefined);
    const data = received && (this.#shown = this.#data(received));
    const status = error ? 'error' : isCurrent ? 'live' : received ? 'stale' : 'loading';
    if (this.#needsFreshValue()) soon(() => this.#needsFreshValue() && this.subscription.refresh());
    const old = this.state;
    if (data === old.data && status === old.status && error === old.error) return;
    this.state = { data, status, error };
    this.listeners.forEach((listener) => listener());
  }

  /** One request serves all that need it, and none is made while another is unanswered. */
  #needsFreshValue(): boolean {
    const { isCurrent, lastAsked, lastAnswered } = this.subscription;
    if (!isCurrent || lastAnswered < lastAsked) return false;
    return this.#mutations.some(({ answeredBy = 0 }) => answeredBy > lastAsked);
  }

  /** Drops the changes whose outcome the server's value has. */
  #letGo(hasEnded: boolean): void {
    const { received, lastAnswered } = this.subscription;
    let isBehindAnother = false;
    for (const mutation of this.#mutations) {
      const { answeredBy } = mutation;
      if (answeredBy === undefined || (answeredBy > lastAnswered && !hasEnded)) {
        isBehindAnother = true;
        continue;
      }
      // An earlier change to the same thing would show on top of this one's write, as a step back.
      if (isBehindAnother && received) mutation.isCovering ||= this.#covers(mutation, received);
      if (!isBehindAnother || !mutation.isCovering) this.#drop(mutation);
    }
  }

  /** Whether it matters that this change comes after the earlier ones, and not before them. */
  #covers(mutation: Mutation, { value, key }: Received): boolean {
    const earlier = this.#mutations.slice(0, this.#mutations.indexOf(mutation));
    const inOrder = this.#applyAll([...earlier, mutation], value);
    return reconcile(inOrder, this.#applyAll([mutation, ...earlier], value), key) !== inOrder;
  }

  #data(received: Received): unknown {
    const shown = this.#shown;
    if (received === this.#basis) return shown;
    const wasPlain = this.#basis !== undefined && this.#basis.value === shown;
    this.#basis = received;
    if (wasPlain && !this.#mutations.length) return received.value;
    const changed = this.#applyAll(this.#mutations, received.value);
    // A change makes new objects each time it runs, and the server's own then take their place.
    const data = reconcile(shown, changed, received.key);
    if (!this.#mutations.length) received.value = data;
    return data;
  }

  #applyAll(mutations: Mutation[], value: unknown): unknown {
    return mutations.reduce((data, mutation) => this.#apply(mutation, data), value);
  }

  #apply(mutation: Mutation, data: unknown): unknown {
    try {
      const changed = mutation.change(data);
      if (isThenable(changed)) throw new TypeError('The change of mutate() must not be async');
      if (changed !== undefined || data === undefined) return changed;
      throw new TypeError('The change of mutate() must return the new value');
    } catch (error) {
      this.#drop(mutation);
      this.subscription.report(error);
      return data;
    }
  }

  #drop(mutation: Mutation): void {
    this.#setMutations(this.#mutations.filter((other) => other !== mutation));
  }

  #setMutations(mutations: Mutation[]): void {
    this.#mutations = mutations;
    this.#basis = undefined;
  }
}
