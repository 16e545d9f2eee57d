import type { Client } from '../client';
import type { RemoteEvents } from '../client/remote-types';
import type { LiveArguments, LiveData, LiveName } from '../client/stores/live-types';
import type { Unchecked } from '../definition/shape';
import type { Empty, TraitsOf } from '../definition/traits';
import type { TestLiveStore } from './test-live-store';

type Undeclared = Record<string, (...args: Unchecked[]) => unknown>;

type Events<Controller> = unknown extends Controller
  ? Undeclared
  : [keyof TraitsOf<Controller>['events']] extends [never]
    ? Undeclared
    : RemoteEvents<TraitsOf<Controller>> & { disconnect: (reason: string) => unknown };

type ArgumentsOf<Listener> = Listener extends (...args: infer Args) => unknown ? Args : never;

/** The keys whose pattern starts as `Name` does. */
type PatternsFor<Siblings, Name> = {
  [K in keyof Siblings]: K extends `${infer Start}/${':' | '*'}${string}`
    ? Name extends `${Start}/${string}`
      ? K
      : never
    : never;
}[keyof Siblings];

type SiblingAt<Siblings, Name> = Name extends keyof Siblings
  ? Siblings[Name]
  : [PatternsFor<Siblings, Name>] extends [never]
    ? unknown
    : Siblings[PatternsFor<Siblings, Name>];

/**
 * A connected typed client that remembers the events it gets.
 *
 * @example
 * await client.methods.say('hello');
 * const [text] = await other.waitFor('said');
 * await client.expectNo('said');
 */
export interface TestClient<Controller = unknown, Siblings = Empty> extends Client<Controller> {
  /** Resolves with the next such event's arguments. Events are queued, so it may have come already. */
  waitFor<K extends keyof Events<Controller> & string>(
    event: K,
    options?: { timeout?: number },
  ): Promise<ArgumentsOf<Events<Controller>[K]>>;
  /** Lets all that is under way arrive, then rejects if there is such an event in the queue. */
  expectNo(event: keyof Events<Controller> & string): Promise<void>;
  /** Subscribes to a live value, and resolves once it has come. A refusal rejects. */
  live<Name extends LiveName<Controller>>(
    name: Name,
    ...args: LiveArguments<Controller, Name>
  ): Promise<TestLiveStore<LiveData<Controller, Name>>>;
  /** Connects the same client to another namespace, which is where `this.as()` finds it. */
  sibling<Name extends string>(
    name: Name,
    options?: { auth?: object },
  ): Promise<TestClient<SiblingAt<Siblings, Name>, Siblings>>;
}
