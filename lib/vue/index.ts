export type { UseClientOptions } from '../client/pool/request';
export type { LiveOptions } from '../client/stores/live-types';
export type { StreamOptions } from '../client/stores/stream-store';
export { useClient } from './use-client';
export { useEvent } from './use-event';
export { type LiveRefs, useLive } from './use-live';
export { usePresence } from './use-presence';
export { useStatus } from './use-status';
export { type StreamRefs, useStream } from './use-stream';
