import type { DefinitionOf } from './definition';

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
export const richValues = Object.freeze({
  methods: {},
  emitters: {},
  // Here, because the types carry requirements through every mixin, at no cost to other controllers.
  requires: { richValues: true },
}) as DefinitionOf<{ requires: { richValues: true } }>;
