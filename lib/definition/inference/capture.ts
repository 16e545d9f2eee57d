import type { Unchecked } from '../shape';

/** Infers `T` and asks nothing of the value. */
export type Capture<T> = CaptureWith<T, T>;

/** `T`, once it is known. Until then the compiler neither looks into it nor infers from it. */
export type Opaque<T> = [T] extends [infer Known] ? Known : never;

/** Infers from the value as `Pattern` would, and asks nothing of it. `T` is any type parameter. */
export type CaptureWith<T, Pattern, Asked = unknown> = [T] extends [never] ? Pattern : Asked;

/**
 * Infers `T` key by key, at any depth, so that it also infers from an object whose callbacks have
 * not been read. Each of those is `unknown`, and so is an object that holds nothing else.
 */
export type ByKey<T> = { [K in keyof T]: CaptureWith<T[K], T[K] & ByKey<T[K]>> };

/**
 * Whether `T` was inferred as an object type. It is false, not open, if `T` is a type parameter of
 * the caller, as the compiler infers no member from one. `Outline` only delays the question.
 */
export type IsRead<T, Outline> =
  CaptureWith<Outline, { given: T }, { given: T }> extends { given: MaybeObject<infer Member> }
    ? unknown extends Member
      ? false
      : true
    : never;

type MaybeObject<Member> = CaptureWith<Member, { toString: Member }>;

/** Gives a type to each parameter of each callback in it, so that none of them is an error. */
export interface Lenient {
  (this: Unchecked, ...args: Unchecked[]): Unchecked;
  [key: string]: Lenient;
}

/** What an unknown key is expected to hold. Nothing does, so the compiler shows this text. */
export type UnknownKey<
  Key,
  Owner extends string,
  Known extends string,
> = `${Key & string} is not a key of ${Owner}. Known: ${Known}`;
