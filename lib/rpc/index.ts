export { Api, type Listener } from './api';
export type { IncomingFrame } from './incoming-frame';
export { Router } from './router';
export { RouterBuffered } from './router-buffered';
