/** How Socket.IO names the parent of dynamic namespaces. A client may choose such a name too. */
const PARENT_NAME = /^\/_\d+$/;

/** Whether it is a pattern's `handle.namespace`, whose class is not that of other namespaces. */
export function isParent(namespace: { name: string; server: { sockets: object } }): boolean {
  const { name, server } = namespace;
  return PARENT_NAME.test(name) && namespace.constructor !== server.sockets.constructor;
}
