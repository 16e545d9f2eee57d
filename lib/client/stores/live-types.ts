import type { Unchecked } from '../../definition/shape';
import type { TraitsOf } from '../../definition/traits';
import type { ControllerError } from '../../protocol/errors';
import type { Client } from '../client-types';
import type { Store } from './store';

/**
 * What a live store holds.
 *
 * @example
 * const count = ({ data }: LiveState<Card[]>) => data?.length ?? 0;
 */
export interface LiveState<Data> {
  /** The latest value, with the changes of `mutate` on top. It stays when the status changes. */
  data: Data | undefined;
  /** `'loading'` until the first value, `'stale'` while disconnected or while reads fail. */
  status: 'loading' | 'live' | 'stale' | 'error';
  /** Why it has ended, while the status is `'error'`. */
  error: ControllerError | undefined;
}

/**
 * What `liveStore` returns.
 *
 * @example
 * const cards: LiveStore<Card[]> = liveStore(board, 'cards');
 * await cards.mutate((all) => moved(all, id, to), () => board.methods.move(id, to));
 */
export interface LiveStore<Data> extends Store<LiveState<Data>> {
  /**
   * Shows `change(data)` at once, and on top of each new value until the server's own has the
   * outcome of `call`. Settles as the call does. `change` must return a new value, and be idempotent.
   */
  mutate<Result>(
    change: (data: Data) => Data,
    call: () => Result | PromiseLike<Result>,
  ): Promise<Result>;
}

/**
 * What `useLive` takes in place of a name.
 *
 * @example
 * useLive(client, { name: 'card', skip: !isOpen }, id);
 */
export interface LiveOptions<Name = string> {
  /** The live value. */
  name: Name;
  /** While true, nothing is requested and `status` is `'idle'`. */
  skip?: boolean;
  /** Subscribes again when it changes, such as a count of clicks on "Try again". */
  key?: unknown;
}

/**
 * What `useLive` gives.
 *
 * @example
 * const isBusy = ({ status }: LiveResult<Card[]>) => status === 'loading';
 */
export interface LiveResult<Data>
  extends Omit<LiveState<Data>, 'status'>, Pick<LiveStore<Data>, 'mutate'> {
  /** As a store's, or `'idle'` while it is skipped. */
  status: LiveState<Data>['status'] | 'idle';
}

type LiveNamesIn<Methods> = Methods extends unknown
  ? { [K in keyof Methods]-?: Methods[K] extends { live: object } ? K : never }[keyof Methods]
  : never;

type ValuesOf<Holder> = Holder[keyof Holder];

/** The names of a controller's live values, those of its contexts included. */
export type LiveName<Controller> = unknown extends Controller
  ? string
  : Exclude<
      LiveNamesIn<TraitsOf<Controller>['methods'] | ValuesOf<TraitsOf<Controller>['contexts']>>,
      `_${string}` | number | symbol
    >;

/** A live value is also a method, whose arguments and result are the same. */
type MethodOf<Controller, Name> = Client<Controller>['methods'][Name &
  keyof Client<Controller>['methods']];

export type LiveArguments<Controller, Name> =
  MethodOf<Controller, Name> extends (...args: infer Args) => unknown ? Args : never;

export type LiveData<Controller, Name> = unknown extends Controller
  ? Unchecked
  : MethodOf<Controller, Name> extends (...args: never) => Promise<infer Data>
    ? Data
    : never;
