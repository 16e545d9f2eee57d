export { Api, type Listener } from './api';
export { Router } from './router';
export { RouterBuffered } from './router-buffered';
