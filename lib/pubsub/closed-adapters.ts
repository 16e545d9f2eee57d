/** The adapters whose `close` has run. The application may have closed their clients since. */
export const closedAdapters = new WeakSet<object>();
