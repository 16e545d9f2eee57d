export { Api } from './api';
export type { IncomingFrame } from './incoming-frame';
export { type Listener, Router } from './router';
export { RouterBuffered } from './router-buffered';
