import type { Namespace, Socket } from 'socket.io';
import {
  ControllerError,
  type ControllerSocket,
  type DefinitionOf,
  type Schema,
  type SchemaType,
} from '../../index';
import { isSchema } from '../../helpers/standard-schema';
import { aDelay, aFunction, checkOptions, isName, kindOf } from '../options';
import { listIdOf, type Member, type Room } from './lists';
import { initialMeta } from './meta';
import { PresentSocket } from './present-socket';
import { ServerPresence } from './server-presence';

/**
 * The options of `presence`.
 *
 * @example
 * const options: PresenceOptions = { rooms: (name) => name.startsWith('channel:') };
 */
export interface PresenceOptions<Meta extends object = object, Input = Schema> {
  /** Sockets with one key are one member. @defaultValue `data.user.id`, else `connectionId` */
  key?(socket: ControllerSocket): string | number;
  /** What others see of a socket. It is read once, and travels as JSON. @defaultValue `{}` */
  meta?(socket: ControllerSocket): Meta;
  /** Adds the method `setPresence(changes)`. What this schema returns is merged into the meta. */
  input?: Input;
  /** Which Socket.IO rooms have a list of their own. @defaultValue none */
  rooms?(name: string): boolean;
  /** Milliseconds within which a silent node's members are gone. @defaultValue 15,000 */
  nodeTimeout?: number;
}

type Changed<Meta, Changes> = {
  [K in keyof Meta]: Meta[K] | Exclude<Changes[K & keyof Changes], undefined>;
} & Partial<Omit<Changes, keyof Meta>>;

/**
 * The methods that `presence` adds to a controller.
 *
 * @example
 * const count = (methods: PresenceMethods<{ name: string }>) => methods._presenceCount();
 */
export type PresenceMethods<Meta, Input = undefined> = [Input] extends [undefined]
  ? {
      /** The list of the namespace, or of one room. */
      _presence(room?: string): Member<Meta>[];
      /** How many members that list has, without making it. */
      _presenceCount(room?: string): number;
    }
  : {
      /** The list of the namespace, or of one room. */
      _presence(room?: string): Member<Changed<Meta, SchemaType<Input, 'output'>>>[];
      /** How many members that list has, without making it. */
      _presenceCount(room?: string): number;
      setPresence: {
        input: Input;
        /** Merges `changes` into the socket's meta. */
        handler(changes: SchemaType<Input, 'output'>): void;
      };
    };

const RULES = {
  key: aFunction,
  meta: aFunction,
  input: ['a Standard Schema', isSchema],
  rooms: aFunction,
  nodeTimeout: aDelay,
} as const;

function defaultKey({ data, connectionId }: ControllerSocket): unknown {
  return (data as { user?: { id?: unknown } }).user?.id ?? connectionId;
}

/** A plain client's acknowledgement is not among the arguments of a method object. */
function roomFrom(value: unknown): Room {
  if (value === undefined || value === null || typeof value === 'string') return value ?? null;
  throw new ControllerError('INVALID_INPUT', "Expected a room's name");
}

function presentSocketOf(socket: Socket): PresentSocket | undefined {
  const present = PresentSocket.of(socket);
  if (present || !socket.connected) return present;
  throw new Error('This socket is not present yet: put presence() in "extends", so it runs first');
}

/**
 * A mixin that keeps the list of who is in the namespace, on all nodes. The server reads it with
 * `this.methods._presence(room?)`, and a client with `watchPresence`.
 *
 * @example
 * const online = presence({
 *   meta: (socket) => ({ name: socket.data.user.name as string }),
 *   input: z.object({ typing: z.boolean() }),
 * });
 * setupController('/rooms/:id', { extends: [signedIn, online] });
 */
export function presence<
  Meta extends object = Record<never, never>,
  Input extends Schema | undefined = undefined,
>(
  options: PresenceOptions<Meta, Input> = {},
): DefinitionOf<{ methods: PresenceMethods<Meta, Input> }> {
  checkOptions('presence()', options, RULES);
  const { key = defaultKey, meta = () => ({}), rooms = () => false } = options;
  const { input, nodeTimeout = 15_000 } = options;
  const serverOf = ({ server }: Namespace): ServerPresence =>
    ServerPresence.of(server, nodeTimeout);

  const setPresence = {
    input,
    handler(this: Socket, changes: unknown): void {
      presentSocketOf(this)?.change(changes);
    },
  };
  const methods = {
    _presence(this: Socket, room?: string): Member<unknown>[] {
      const members = serverOf(this.nsp).lists.members(listIdOf(this.nsp.name, room ?? null));
      return structuredClone(members);
    },
    _presenceCount(this: Socket, room?: string): number {
      return serverOf(this.nsp).lists.count(listIdOf(this.nsp.name, room ?? null));
    },
    'presence:watch': {
      handler(this: Socket, room: unknown): void {
        presentSocketOf(this)?.watch(roomFrom(room));
      },
    },
    'presence:unwatch': {
      handler(this: Socket, room: unknown): void {
        presentSocketOf(this)?.unwatch(roomFrom(room));
      },
    },
    ...(input && { setPresence }),
  };
  const hooks = {
    // The node starts to follow the others before its first socket is there.
    created: (namespace: Namespace): unknown => serverOf(namespace).replication.starting,
    connected(socket: ControllerSocket): void {
      if (!socket.connected || PresentSocket.of(socket)) return;
      const name = key(socket);
      if (!isName(name)) {
        throw new TypeError(`presence(): a key must be a string or a number, not ${kindOf(name)}`);
      }
      const description = { key: String(name), meta: initialMeta(meta(socket)), hasList: rooms };
      new PresentSocket(socket, serverOf(socket.nsp), description).enter();
    },
    // The application may have removed the socket's listeners.
    disconnected: (socket: Socket): void => PresentSocket.of(socket)?.exit(),
  };
  return { methods: methods as unknown as PresenceMethods<Meta, Input>, emitters: {}, ...hooks };
}
