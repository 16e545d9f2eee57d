import type { AnyFunction } from '../definition/shape';

type Binary = ArrayBuffer | ArrayBufferView | Blob;
type Dropped = AnyFunction | symbol | undefined;

/** What arrives as it was sent. Most values are, and they need not be taken apart. */
type Json = string | number | boolean | null | Json[] | { [key: string]: Json };

/**
 * What arrives when a `T` is sent: a `Date` becomes a string, and functions are left out, as is an
 * `Error`'s message. Binary data is an `ArrayBuffer` in a browser and a `Buffer` in Node.
 *
 * @example
 * type Row = Wire<{ at: Date; save(): void }>; // { at: string }
 */
export type Wire<T> = unknown extends T
  ? T
  : T extends Json | void
    ? T
    : T extends Binary
      ? ArrayBuffer | Uint8Array
      : T extends Record<'toJSON', () => infer Replacement>
        ? Wire<Replacement>
        : T extends bigint
          ? never
          : T extends Dropped
            ? undefined
            : T extends readonly unknown[]
              ? WireList<T>
              : T extends ReadonlyMap<unknown, unknown> | ReadonlySet<unknown> | RegExp
                ? Record<string, never>
                : WireObject<T extends Error ? Enumerable<T> : T>;

/** False for a tuple. */
type IsArray<T extends readonly unknown[]> = '0' extends keyof T
  ? false
  : T[number][] extends T
    ? true
    : false;

/** A mapped array is worked out at once, which would never end for a type that contains itself. */
type WireList<T extends readonly unknown[]> =
  IsArray<T> extends true ? WireItem<T[number]>[] : WireTuple<T>;

type WireTuple<T> = { -readonly [K in keyof T]: WireItem<T[K]> };

type WireObject<T> = T extends unknown
  ? {
      [
        K in keyof T as K extends symbol ? never : [T[K]] extends [Dropped] ? IfAny<T[K], K> : K
      ]: Wire<T[K]>;
    }
  : never;

/** An error's own fields. A subclass may have set `name`, and a plain object may only look like one. */
type Enumerable<T extends Error> =
  T extends Record<string, unknown>
    ? T
    : keyof Error extends keyof T
      ? Omit<T, keyof Error> & (keyof T extends keyof Error ? unknown : Partial<Pick<T, 'name'>>)
      : T;

type IfAny<Value, Then> = 0 extends 1 & Value ? Then : never;

/** What arrives for an item of an array or of a stream. */
export type WireItem<T> = unknown extends T ? T : T extends Dropped ? null : Wire<T>;

/** What to send so that the other end gets a `T`. Where nothing would, the compiler shows why. */
type Sendable<T> = unknown extends T
  ? T
  : T extends Json | undefined
    ? T
    : T extends Binary
      ? Binary
      : T extends Date
        ? 'A Date arrives as a string: take a string, or use a schema that coerces it'
        : T extends ReadonlyMap<unknown, unknown> | ReadonlySet<unknown>
          ? 'A Map or a Set arrives empty: take an array'
          : T extends AnyFunction | bigint | symbol
            ? 'A bigint, a symbol or a nested function cannot be sent'
            : T extends readonly unknown[]
              ? SendableList<T>
              : { [K in keyof T]: Sendable<T[K]> };

type SendableList<T extends readonly unknown[]> =
  IsArray<T> extends false
    ? SendableTuple<T>
    : T extends unknown[]
      ? Sendable<T[number]>[]
      : readonly Sendable<T[number]>[];

type SendableTuple<T> = { [K in keyof T]: Sendable<T[K]> };

/** Arguments on their way out. A function among them gets its own arguments from the wire. */
export type Outgoing<Args> = Args extends Json[]
  ? Args
  : Extract<{ [K in keyof Args]: OutgoingArgument<Args[K]> }, unknown[]>;

type OutgoingArgument<T> = unknown extends T
  ? T
  : T extends (...args: infer Args) => unknown
    ? (...args: Incoming<Args>) => void
    : Sendable<T>;

/** Arguments as they arrive. */
export type Incoming<Args> = Extract<{ [K in keyof Args]: IncomingArgument<Args[K]> }, unknown[]>;

type IncomingArgument<T> = unknown extends T
  ? T
  : T extends (...args: infer Args) => unknown
    ? (...args: Outgoing<Args>) => void
    : T extends undefined
      ? null | undefined
      : Wire<T>;
