export { authorized, type AuthorizedOptions } from './access/authorized';
export { recheck } from './access/recheck';
export {
  authenticated,
  type AuthenticatedOptions,
  type Identity,
} from './authentication/authenticated';
export { feed, type Feed, type FeedOptions, type FeedQuery } from './feed/feed';
export { live } from './live/live';
export type { Live, LiveOptions, LiveQuery } from './live/live-types';
export type { Member } from './presence/lists';
export { presence, type PresenceMethods, type PresenceOptions } from './presence/presence';
export { wake } from './wake';
