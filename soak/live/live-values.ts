import { isDeepStrictEqual } from 'node:util';
import type { Trial } from '../trial';
import { until } from '../until';
import type { Chatter } from './chatter';
import { LATEST, latestMessages, messagesAfter } from './messages';

/** Once nobody posts, holds each value that each client has had against the database. */
export async function checkLiveValues(trial: Trial, chatters: Chatter[]): Promise<void> {
  const last = latestMessages(trial.database);
  await until("every live value ends as the database's", () =>
    chatters.every(
      ({ values, liveStatus }) => liveStatus === 'live' && isDeepStrictEqual(values.at(-1), last),
    ),
  );
  const all = messagesAfter(trial.database, 0, trial.ledger.calls);
  for (const { name, values } of chatters) {
    const ends = values.map((value) => value.at(-1)?.id ?? 0);
    trial.require(
      ends.every((end, n) =>
        isDeepStrictEqual(values[n], all.slice(Math.max(end - LATEST, 0), end)),
      ),
      `${name} has only live values that the database had`,
    );
    trial.require(
      ends.every((end, n) => end >= (ends[n - 1] ?? 0)),
      `${name}'s live value never steps back`,
    );
  }
  trial.counts['live values checked'] = chatters.reduce((sum, it) => sum + it.values.length, 0);
}
