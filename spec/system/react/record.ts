// What the React page and the Vue page have in common.
import { ControllerError } from 'socket.io-driver/client';

export const record: any = {
  renders: [],
  events: [],
  /** How many events each view's state has counted. */
  heard: {},
  clients: {},
  mutates: {},
  results: [],
  painted: [],
};
Object.assign(globalThis, { record, ControllerError });

/** How a view gives its name to the server. */
export const AUTH = {
  value: (name) => ({ name }),
  function: (name) => (send) => send({ name }),
  failsOnce: (name) => async (send) => {
    if (!record.hasFailed && (record.hasFailed = true)) throw new Error('No token');
    send({ name });
  },
};
