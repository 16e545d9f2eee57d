import type { Client } from './client-types';
import { clients, ORIGINAL } from './copies';
import type { Report, Stop } from './listening';

/** The client behind a framework's proxy or a `{ ...client }` copy. Anything else is itself. */
export function unwrap<Given>(client: Given): Given {
  return (client as { [ORIGINAL]?(): Given } | undefined)?.[ORIGINAL]?.() ?? client;
}

/** As `unwrap`, for what needs the real socket and must end with the client. */
export function realClient(given: object, caller: string): Client {
  const client = unwrap(given) as Client | undefined;
  // A client of an older copy of this package has no mark.
  const isReal =
    client?.socket &&
    (ORIGINAL in client || clients.has(client.dispose) || client.status === 'closed');
  if (isReal) return client;
  throw new TypeError(
    `${caller}() takes a client of createClient(). A wrapper needs all its members: { ...client }`,
  );
}

/** Where the errors of a client's listeners go. */
export function reportOf(client: object): Report {
  const report = clients.get(unwrap(client as Client).dispose)?.[1];
  return report ?? ((error) => console.error('socket.io-driver:', error));
}

/**
 * Has `end` run when the client is disposed of, and returns the function that takes that back. It
 * returns nothing if the client has been disposed of already.
 */
export function onDispose(client: Client, end: Stop): Stop | undefined {
  const stops = clients.get(client.dispose)?.[0].add(end);
  return stops && (() => stops.delete(end));
}
