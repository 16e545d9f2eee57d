import { isPromise } from 'node:util/types';

type Methods = Record<string, ((...args: unknown[]) => unknown) | undefined>;

/** Where an adapter hands a message over: Socket.IO's `ClusterAdapter`, or else the Redis adapter. */
function outletOf(adapter: object): [owner: Methods | undefined, method: string] {
  if ('doPublish' in adapter) return [adapter as Methods, 'doPublish'];
  return [(adapter as { pubClient?: Methods }).pubClient, 'publish'];
}

/** A plain `then`, which leaves a failure for the driver to report as one that nobody handled. */
function whenSettled(result: unknown): Promise<unknown> | undefined {
  const ignore = (): void => {};
  return isPromise(result) ? Promise.prototype.then.call(result, ignore, ignore) : undefined;
}

/**
 * Runs `send`, and resolves when what it gave the adapter has been published, or has failed. Adapters
 * drop that promise, so it is taken from their private members. Without those, this resolves at once.
 */
export async function whenPublished(adapter: object, send: () => void): Promise<unknown> {
  const [owner, name] = outletOf(adapter);
  const publish = owner?.[name];
  if (!owner || typeof publish !== 'function') return send();
  const wasOwn = Object.hasOwn(owner, name);
  let result: unknown;
  owner[name] = (...args) => (result = publish.apply(owner, args));
  try {
    send();
  } finally {
    if (wasOwn) owner[name] = publish;
    else delete owner[name];
  }
  // The Streams adapter drops it even there. Its count of nodes takes the same connection, in order.
  const counted = name === 'doPublish' && (adapter as Methods).serverCount?.();
  await Promise.all([whenSettled(result), counted]);
}
