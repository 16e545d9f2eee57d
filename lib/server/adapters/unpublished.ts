const counts = new WeakMap<object, number>();

/** Awaits an adapter's `doPublish`, and counts its message meanwhile. */
export async function countUntilPublished(
  adapter: object,
  publish: () => unknown,
): Promise<unknown> {
  counts.set(adapter, (counts.get(adapter) ?? 0) + 1);
  try {
    return await publish();
  } finally {
    counts.set(adapter, counts.get(adapter)! - 1);
  }
}

/** Socket.IO's `ClusterAdapter` gives a broadcast to this node's sockets only once it is published. */
export function hasUnpublished(adapter: object): boolean {
  return !!counts.get(adapter);
}
