export type { UseClientOptions } from '../client/pool/request';
export type { LiveOptions, LiveResult } from '../client/stores/live-types';
export type { StreamOptions, StreamState } from '../client/stores/stream-store';
export { useClient } from './use-client';
export { useEvent } from './use-event';
export { useLive } from './use-live';
export { usePresence } from './use-presence';
export { useStatus } from './use-status';
export { useStream } from './use-stream';
