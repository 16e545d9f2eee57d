import type { Contender } from '../contenders/list';
import { birpc } from './birpc';
import { capnweb } from './capnweb';
import type { TypedClient } from './client';
import { driver } from './driver';
import { handBatched } from './hand-batched';
import { orpc } from './orpc';
import { trpc } from './trpc';

/** The others are called through a plain Socket.IO client. */
export const typedClients: Partial<Record<Contender, TypedClient>> = {
  'hand-batched': handBatched,
  driver: driver(),
  ungathered: driver(),
  retried: driver({ retry: true }),
  trpc,
  orpc: orpc({ batched: false }),
  'orpc-batched': orpc({ batched: true }),
  capnweb,
  birpc,
};
