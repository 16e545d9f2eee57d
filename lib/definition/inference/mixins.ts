import type { LooseSocket, Mixin } from '../definition';
import type { IfStrict } from '../strictness';
import type { Field } from '../traits';
import type { ByKey, CaptureWith } from './capture';
import type { DecisiveGuards } from './guards';

/** A definition under `extends` or after the first one, which may be written in place. */
export type InPlace = Mixin & ThisType<LooseSocket>;

/** Asks each mixin for its own type too, as `Asked` does. A spread list is left as it is. */
type AsWritten<Mixins> = '0' extends keyof Mixins
  ? { [K in keyof Mixins]: Mixins[K] & InPlace }
  : readonly InPlace[];

type CheckedMixins<Mixins> = {
  [K in keyof Mixins]: InPlace & { guard?: DecisiveGuards<Field<Mixins[K], 'guard'>> };
};

/** Only with strict checks do the host's callbacks see into a mixin that the first pass did not finish. */
type Outlined<Outlines> = IfStrict<ByKey<Outlines>, { [K in keyof Outlines]: Outlines[K] }>;

/** The arguments after the definition. */
export type MixinsFor<Mixins extends readonly unknown[], Outlines> = CaptureWith<
  Mixins,
  Mixins & Outlined<Outlines> & readonly InPlace[],
  IfStrict<
    [Mixins] extends [CheckedMixins<Mixins>] ? AsWritten<Mixins> : CheckedMixins<Mixins>,
    AsWritten<Mixins>
  >
>;
