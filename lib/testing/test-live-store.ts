import { inspect } from 'node:util';
import type { LiveState, LiveStore } from '../client';
import { aFunction, verify } from '../definition/expectations';
import { after } from '../helpers/timers';
import { waitOptions } from './options';

/**
 * A live store that stays subscribed until the test server closes.
 *
 * @example
 * const cards = await client.live('cards');
 * await other.methods.add('Milk');
 * const { data } = await cards.waitFor(({ data }) => data?.length === 1);
 */
export interface TestLiveStore<Data> extends LiveStore<Data> {
  /** Resolves with the first state that `holds`, be it the present one. Rejects if it ends in another. */
  waitFor(
    holds: (state: LiveState<Data>) => unknown,
    options?: { timeout?: number },
  ): Promise<LiveState<Data>>;
}

function stateThat<Data>(
  store: LiveStore<Data>,
  holds: (state: LiveState<Data>) => unknown,
  name: string,
  timeout: number,
): Promise<LiveState<Data>> {
  let stop: () => void;
  const timedOut = (): Error =>
    new Error(`"${name}" was not as awaited in ${timeout} ms. It is ${inspect(store.get())}`);
  return new Promise<LiveState<Data>>((resolve, reject) => {
    const timer = after(timeout, () => reject(timedOut()));
    const unsubscribe = store.subscribe((state) => {
      try {
        if (holds(state)) resolve(state);
        else if (state.error) reject(state.error);
      } catch (error) {
        reject(error as Error);
      }
    });
    stop = () => {
      clearTimeout(timer);
      unsubscribe();
    };
  }).finally(() => stop());
}

/** Subscribes for as long as the client lasts, and resolves once there is a value. */
export async function follow<Data>(
  store: LiveStore<Data>,
  name: string,
  timeout: number,
): Promise<TestLiveStore<Data>> {
  store.subscribe(() => {});
  await stateThat(store, ({ status }) => status === 'live', name, timeout);
  return {
    ...store,
    async waitFor(holds, options = {}) {
      verify('waitFor()', aFunction, holds, 'holds');
      verify('waitFor()', waitOptions, options, 'options');
      return stateThat(store, holds, name, options.timeout ?? timeout);
    },
  };
}
