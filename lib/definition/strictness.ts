/**
 * Augment this to turn on the checks that could reject a working program. They apply to the whole
 * program: keys of `data`, `emit` against `events`, results against `output`, what guards return,
 * the names given to `as`, calls in hooks, and streams under `client.methods`.
 *
 * @example
 * declare module 'socket.io-driver' {
 *   interface Checks {
 *     strict: true;
 *   }
 * }
 */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type -- the application fills it
export interface Checks {}

export type IfStrict<Then, Else> = Checks extends { strict: true } ? Then : Else;
