import { until } from '../../soak/until';
import { collect } from './loopback';

/** Waits for a node's subscription to a namespace, which is what carries `serverSideEmit`. */
export function hears(listener, speaker, name: string, what = name) {
  const heard = collect(listener.io.of(name), 'hello');
  const namespace = speaker.io.of(name);
  return until(
    `${what} hears the other node`,
    () => (namespace.serverSideEmit('hello'), heard.length),
  );
}

/** A node serves clients, and publishes, before its adapter has subscribed. */
export function hearEachOther(one, two, name = '/') {
  return Promise.all([hears(one, two, name), hears(two, one, name)]);
}
