/**
 * Properties of the client's own objects, which the browser's build shortens: a user's minifier
 * cannot know that they are private. List no name that is public, is read from a socket, travels
 * in a frame, or is used by `Outbox`, which copies of the package share.
 */
const PRIVATE_NAMES = `
  frame settings weight timer onAbort isRepeat isRetried isResumable receive reopen hasBlob
  owner watchers disposal start cancel send release stops isKnown stamp
  held keep use take unpin pack unpack functions used pinned`;

export const privateClientNames = new RegExp(`^(${PRIVATE_NAMES.trim().split(/\s+/).join('|')})$`);
