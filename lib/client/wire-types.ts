import type { AnyFunction } from '../definition/shape';

type Binary = ArrayBuffer | ArrayBufferView | Blob;
type Dropped = AnyFunction | symbol | undefined;

/** What arrives as it was sent. Most values are, and they need not be taken apart. */
type Json = string | number | boolean | null | Json[] | { [key: string]: Json };

/** The same, with `richValues`. */
type RichJson =
  string | number | boolean | null | bigint | Date | RichJson[] | { [key: string]: RichJson };

/** `FormData` or `URLSearchParams`. To the compiler, the second is also a `ReadonlySet`. */
type Form = Record<'append' | 'getAll', AnyFunction>;

/** JSON sees nothing in these: `FormData`, `Headers`, a promise, a web stream, a weak collection. */
type Opaque =
  | Record<'append' | 'get' | 'has', AnyFunction>
  | Record<'then' | 'catch', AnyFunction>
  | Record<'getReader', AnyFunction>
  | { readonly [Symbol.toStringTag]: string; has: AnyFunction }
  | RegExp;

/**
 * What arrives when a `T` is sent as JSON, as every event is: a `Date` becomes a string, and functions
 * are left out, as is an `Error`'s message. Binary data is an `ArrayBuffer` in a browser and a `Buffer` in Node.
 *
 * @example
 * type Row = Wire<{ at: Date; save(): void }>; // { at: string }
 */
export type Wire<T> = Received<T, false>;

/** What arrives for a `T`. Here and below, `Rich` says whether the controller has `richValues`. */
export type Received<T, Rich> = unknown extends T
  ? T
  : T extends Json | void
    ? T
    : T extends Binary
      ? ArrayBuffer | Uint8Array
      : Rich extends true
        ? Revived<T>
        : Converted<T, false>;

type Revived<T> = T extends Date
  ? Date
  : T extends RichJson
    ? T
    : T extends Form | Record<'toJSON', AnyFunction>
      ? Converted<T, true>
      : T extends ReadonlyMap<infer Key, infer Value>
        ? Map<WireItem<Key, true>, WireItem<Value, true>>
        : T extends ReadonlySet<infer Item>
          ? Set<WireItem<Item, true>>
          : Converted<T, true>;

type Converted<T, Rich> =
  T extends Record<'toJSON', () => infer Replacement>
    ? Received<Replacement, Rich>
    : T extends bigint
      ? never
      : T extends Dropped
        ? undefined
        : T extends readonly unknown[]
          ? WireList<T, Rich>
          : T extends ReadonlyMap<unknown, unknown> | ReadonlySet<unknown> | RegExp
            ? Record<string, never>
            : WireObject<T extends Error ? Enumerable<T> : T, Rich>;

/** False for a tuple. */
type IsArray<T extends readonly unknown[]> = '0' extends keyof T
  ? false
  : T[number][] extends T
    ? true
    : false;

/** A mapped array is worked out at once, which would never end for a type that contains itself. */
type WireList<T extends readonly unknown[], Rich> =
  IsArray<T> extends true ? WireItem<T[number], Rich>[] : WireTuple<T, Rich>;

type WireTuple<T, Rich> = { -readonly [K in keyof T]: WireItem<T[K], Rich> };

type WireObject<T, Rich> = T extends unknown
  ? {
      [
        K in keyof T as K extends symbol ? never : [T[K]] extends [Dropped] ? IfAny<T[K], K> : K
      ]: Received<T[K], Rich>;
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
export type WireItem<T, Rich> = unknown extends T
  ? T
  : T extends Dropped
    ? null
    : Received<T, Rich>;

/** What to send so that the other end gets a `T`. Where nothing would, the compiler shows why. */
type Sendable<T, Rich> = unknown extends T
  ? T
  : T extends Json | undefined
    ? T
    : T extends Binary
      ? Binary
      : T extends Date | bigint | ReadonlyMap<unknown, unknown> | ReadonlySet<unknown>
        ? T extends Form
          ? ArrivesEmpty
          : Rich extends true
            ? SendableRich<T>
            : NeedsRichValues<T>
        : T extends AnyFunction | symbol
          ? 'A symbol or a nested function cannot be sent'
          : T extends readonly unknown[]
            ? SendableList<T, Rich>
            : T extends Opaque
              ? ArrivesEmpty
              : { [K in keyof T]: Sendable<T[K], Rich> };

type SendableRich<T> =
  T extends ReadonlyMap<infer Key, infer Value>
    ? ReadonlyMap<Sendable<Key, true>, Sendable<Value, true>>
    : T extends ReadonlySet<infer Item>
      ? ReadonlySet<Sendable<Item, true>>
      : T;

type ArrivesEmpty =
  'This would arrive as {}: take plain data, such as Object.fromEntries(formData)';

type NeedsRichValues<T> = T extends Date
  ? 'A Date arrives as a string, unless the controller extends richValues'
  : T extends bigint
    ? 'A bigint cannot be sent, unless the controller extends richValues'
    : 'A Map or a Set arrives empty, unless the controller extends richValues';

type SendableList<T extends readonly unknown[], Rich> =
  IsArray<T> extends false
    ? SendableTuple<T, Rich>
    : T extends unknown[]
      ? Sendable<T[number], Rich>[]
      : readonly Sendable<T[number], Rich>[];

type SendableTuple<T, Rich> = { [K in keyof T]: Sendable<T[K], Rich> };

/** Arguments on their way out. A function among them gets its own arguments from the wire. */
export type Outgoing<Args, Rich> = Args extends Json[]
  ? Args
  : Extract<{ [K in keyof Args]: OutgoingArgument<Args[K], Rich> }, unknown[]>;

type OutgoingArgument<T, Rich> = unknown extends T
  ? T
  : T extends (...args: infer Args) => unknown
    ? (...args: Incoming<Args, Rich>) => void
    : Sendable<T, Rich>;

/** Arguments as they arrive. */
export type Incoming<Args, Rich> = Extract<
  { [K in keyof Args]: IncomingArgument<Args[K], Rich> },
  unknown[]
>;

type IncomingArgument<T, Rich> = unknown extends T
  ? T
  : T extends (...args: infer Args) => unknown
    ? (...args: Outgoing<Args, Rich>) => void
    : T extends undefined
      ? null | undefined
      : Received<T, Rich>;
