import type { DefinitionOf } from './definition';

/** It is a requirement because the types carry those through every mixin, at no cost to other controllers. */
type RichValues = DefinitionOf<{ requires: { richValues: true } }>;

/**
 * A mixin with which a `Date`, a `BigInt`, a `Map` and a `Set` arrive as themselves, in both
 * directions. The typed client needs no option. Events stay JSON.
 *
 * @example
 * setupController('/cards', {
 *   extends: [richValues],
 *   methods: { since: { input: z.date(), handler: (date) => db.cardsSince(date) } },
 * });
 */
export const richValues: RichValues = Object.freeze(
  // The other mixins are made by a call, so `richValues()` in JavaScript gives this one too.
  Object.assign(() => richValues, {
    methods: {},
    emitters: {},
    requires: { richValues: true },
  }),
);
