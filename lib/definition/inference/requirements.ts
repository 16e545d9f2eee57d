import type { ParamsOf } from '../params';
import type { Unchecked } from '../shape';
import type { Bound, HandlerOf, Requirements, Traits } from '../traits';
import type { IsRead } from './capture';
import type { Applied } from './views';

/** The results of functions that are written in place cannot be read until the call is resolved. */
type WithoutResults<Functions> = {
  [K in keyof Functions]: HandlerOf<Functions[K]> extends (...args: infer Args) => Unchecked
    ? (...args: Args) => never
    : never;
};

/** The traits of a definition, as far as they can be checked in the call that it is written in. */
type Checkable<Definition> = '~traits' extends keyof Definition
  ? Definition
  : {
      [K in keyof Definition]: K extends 'methods' | 'emitters'
        ? WithoutResults<Definition[K]>
        : Definition[K];
    };

/** The groups of a RegExp are not known, so they may be anything. */
type Provided<T extends Traits, Params, Kind extends keyof Requirements> = Kind extends 'params'
  ? string extends keyof Params
    ? never
    : Params
  : Kind extends 'methods' | 'emitters'
    ? Bound<T[Kind]>
    : T[Kind & keyof T];

/** The requirements that `T` does not meet, as paths such as `"methods._save"`. */
type Unmet<T extends Traits, Params> = {
  [Kind in keyof Requirements & keyof T['requires']]: {
    [K in keyof T['requires'][Kind] & string]: Provided<T, Params, Kind> extends Pick<
      T['requires'][Kind],
      K
    >
      ? never
      : `${Kind}.${K}`;
  }[keyof T['requires'][Kind] & string];
}[keyof Requirements & keyof T['requires']];

type Unless<Missing, Name> = [Missing] extends [never] ? Name : { 'a mixin requires': Missing };

type AreRead<Definitions extends readonly unknown[], Outline> = {
  [K in keyof Definitions]: IsRead<Definitions[K], Outline>;
}[number];

/** The namespace argument: `Name`, or what is missing. It asks only if all is known. */
export type Satisfied<
  Name,
  Base extends Traits,
  Whole,
  Mixins extends readonly unknown[],
  Outline,
> =
  false extends AreRead<[Whole, ...Mixins], Outline>
    ? Name
    : number extends Mixins['length']
      ? Name
      : Unless<Unmet<Applied<Base, Checkable<Whole>, Mixins>, ParamsOf<Name>>, Name>;
