export type { StreamState } from './stream-reader';
export type { UseClientOptions } from './pool/request';
export { useClient } from './use-client';
export { useEvent } from './use-event';
export { usePresence } from './use-presence';
export { useStatus } from './use-status';
export { type StreamOptions, useStream } from './use-stream';
