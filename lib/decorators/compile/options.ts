import type { Socket } from 'socket.io';
import {
  aBoolean,
  aFunction,
  type Check,
  expecting,
  oneOrMany,
} from '../../definition/expectations';
import type { OneOrMany } from '../../definition/shape';
import { isRecord } from '../../helpers/records';
import { aContainer } from '../instances/container';
import type { Container } from '../metadata/invocation';
import type { MiddlewareClass } from '../metadata/records';

/**
 * How classes are compiled.
 *
 * @example
 * fromClass(Chat, { validate: { whitelist: true }, currentUser: (socket) => socket.data.user });
 */
export interface ClassOptions {
  /** Makes the controllers and their middleware. @defaultValue that of `useContainer`, else `new` */
  container?: Container;
  /** Gives what `@CurrentUser` injects. It may be async. */
  currentUser?: (socket: Socket) => unknown;
  /** Converts bodies and results with class-transformer. @defaultValue true */
  useConstructorUtils?: boolean;
  /** Checks each `@MessageBody`. An object holds class-validator's options. @defaultValue false */
  validate?: boolean | object;
  /** As the mixin `richValues` on each class. @defaultValue false */
  richValues?: boolean;
  /** As `@UseBefore` on each class, ahead of the class's own. */
  useBefore?: OneOrMany<MiddlewareClass>;
  /** As `@UseAfter` on each class, behind the class's own. */
  useAfter?: OneOrMany<MiddlewareClass>;
  /** As `@UseOnError` on each class that has none. */
  useOnError?: MiddlewareClass;
}

export const classOptionChecks: Record<keyof ClassOptions, Check> = {
  container: aContainer,
  currentUser: aFunction,
  useConstructorUtils: aBoolean,
  richValues: aBoolean,
  validate: expecting(
    "true, false or class-validator's options",
    (value) => typeof value === 'boolean' || isRecord(value),
  ),
  useBefore: oneOrMany(aFunction),
  useAfter: oneOrMany(aFunction),
  useOnError: aFunction,
};
