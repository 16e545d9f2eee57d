import { assertListener, type Listener } from './router';

/**
 * Methods that are defined once and shared by any number of routers.
 *
 * @example
 * const api = new Api().add({ echo: (text, reply) => reply(text) });
 * io.on('connection', (socket) => {
 *   const router = new Router().setApi(api);
 *   router.send = (message) => socket.emit('rpc', message);
 *   socket.on('rpc', (message) => router.onmessage(message));
 * });
 */
export class Api {
  #methods = new Map<string, Listener>();

  /**
   * Adds the object's own methods, replacing earlier ones of the same name.
   *
   * @example
   * api.add({ now: (reply) => reply(Date.now()) });
   */
  add(methods: Readonly<Record<string, Listener>>): this {
    const entries = Object.entries(methods);
    for (const [name, method] of entries) assertListener(name, method);
    for (const [name, method] of entries) this.#methods.set(name, method);
    return this;
  }

  /**
   * The method of that name, if one was added.
   *
   * @example
   * api.get('toString'); // undefined
   */
  get(name: string): Listener | undefined {
    return this.#methods.get(name);
  }
}
