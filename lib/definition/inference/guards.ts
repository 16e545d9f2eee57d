import type { OpenData, TypedSocket } from '../controller-socket';
import type { ParamsOf } from '../params';
import type { AnyFunction, Anything, OneOrMany, Unchecked } from '../shape';
import type { IfStrict } from '../strictness';
import type { DataOf, Field, Flatten, Mixed, Traits } from '../traits';
import type { Capture, Opaque } from './capture';
import type { Best } from './views';

/** What is there when a definition's guards run. Its own functions have not been read yet. */
type Before<T extends Traits, Outline, Added> = T extends unknown
  ? {
      methods: Flatten<T['methods'] & Record<string, AnyFunction>>;
      emitters: Flatten<T['emitters'] & Record<string, AnyFunction>>;
      events: [keyof T['events']] extends [never]
        ? unknown
        : T['events'] & Field<Outline, 'events'>;
      data: OpenData<T['data'] & Added & Field<Field<Outline, 'requires'>, 'data'>>;
      shared: [keyof T['shared']] extends [never] ? Unchecked : T['shared'] & Anything;
      contexts: unknown;
      requires: { params: Field<T['requires'] & Field<Outline, 'requires'>, 'params'> };
    }
  : never;

type Guard<S> = (socket: S) => unknown;

type SocketAfter<Base extends Traits, Name, Outline, Bases, Earlier> =
  Before<
    Mixed<Base, Best<Bases, Outline, 'extends'>>,
    Outline,
    DataOf<Earlier>
  > extends infer T extends Traits
    ? TypedSocket<T, ParamsOf<Name>>
    : never;

type GuardAfter<Base extends Traits, Name, Outline, Bases, Earlier> = Guard<
  Opaque<SocketAfter<Base, Name, Outline, Bases, Earlier>>
>;

/**
 * Types each guard's socket with what the guards before it add, and asks nothing. Each place in
 * the list costs a type parameter, so what a fourth guard adds is unchecked in a fifth.
 */
export type GuardsFor<Base extends Traits, Name, Outline, Bases, First, Second, Third> =
  | object
  | GuardAfter<Base, Name, Outline, Bases, never>
  | readonly [
      (GuardAfter<Base, Name, Outline, Bases, never> & Capture<First>)?,
      (GuardAfter<Base, Name, Outline, Bases, [First]> & Capture<Second>)?,
      (GuardAfter<Base, Name, Outline, Bases, [First, Second]> & Capture<Third>)?,
      GuardAfter<Base, Name, Outline, Bases, [First, Second, Third]>?,
      ...GuardAfter<Base, Name, Outline, Bases, [First, Second, Third, () => Anything]>[],
    ];

type Admits = 'admits the client: return false to refuse';

type VerdictOn<Result> = 0 extends 1 & Result
  ? unknown
  : unknown extends Result
    ? unknown
    : null extends Result
      ? `This guard may return null, which ${Admits}`
      : [Extract<Result, object>] extends [never]
        ? unknown
        : undefined extends Result
          ? `This guard returns an object or undefined, which ${Admits}`
          : unknown;

type Decisive<Guard> = Guard extends (socket: never) => infer Result
  ? VerdictOn<Awaited<Result>>
  : unknown;

/** In strict mode, names each guard whose author probably meant "nothing found" to refuse. */
export type DecisiveGuards<Guards> = IfStrict<
  Guards extends readonly unknown[]
    ? { readonly [K in keyof Guards]: Decisive<Guards[K]> }
    : Decisive<Guards>,
  unknown
>;

/** Declared as a method, so that a guard may declare any type of socket. */
type AnyGuard = { guard(socket: object): unknown }['guard'];

export type CheckedGuards<Guards> =
  DecisiveGuards<Guards> extends infer Verdict extends string
    ? Verdict
    : DecisiveGuards<Guards> & OneOrMany<AnyGuard>;
