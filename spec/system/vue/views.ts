// The page of ../react/views.tsx, in Vue, so that the same cases run on the composables.
import { ControllerError } from 'socket.io-driver/client';
import * as hooks from 'socket.io-driver/vue';
import { createSSRApp, h, onMounted, render, Suspense, version, watch } from 'vue';
import { AUTH, record } from '../react/record';

record.version = version;
Object.assign(globalThis, {
  __VUE_OPTIONS_API__: true,
  __VUE_PROD_DEVTOOLS__: false,
  __VUE_PROD_HYDRATION_MISMATCH_DETAILS__: true,
});

const component = (props: string, setup: (props: any) => unknown): any => ({
  props: props.split(' '),
  inheritAttrs: false,
  setup,
});

const Stream = component('id client stream', (props) => {
  const [options, ...args] = props.stream.map((_, index) => () => props.stream[index]);
  const { items, status, error, stop } = hooks.useStream<any, any>(
    () => props.client,
    options,
    ...(args as never),
  );
  return () => {
    record.renders.push({ id: props.id, args: props.stream.slice(1), items: items.value });
    const failure =
      error.value instanceof ControllerError ? error.value.code : error.value?.message;
    const text = [status.value, failure, ...items.value].filter(Boolean).join(' ');
    return h('button', { id: `${props.id}-stream`, onClick: stop }, text);
  };
});

const Live = component('id client live', (props) => {
  const [options, ...args] = props.live.map((_, index) => () => props.live[index]);
  const { data, status, error, mutate } = hooks.useLive(() => props.client, options, ...args);
  record.mutates[props.id] = mutate;
  return () => {
    const text = [status.value, error.value?.code, data.value].filter(Boolean).join(' ');
    record.renders.push({ id: props.id, live: text });
    return h('data', text);
  };
});

const Members = component('id client room', (props) => {
  const list = hooks.usePresence(
    () => props.client,
    () => props.room,
  );
  return () => {
    const members = list.value.map(({ key }) => key);
    record.renders.push({ id: props.id, members });
    return h('output', members.join());
  };
});

/** Suspends until its call is answered. */
const Suspending = component('id url', async (props) => {
  const name = await hooks.useClient(props.url).value.methods.whoAmI();
  return () => h('p', { id: props.id }, name);
});

const VIEW_PROPS = 'id url name auth options stream live presence callsFirst callsLast';

const View = component(VIEW_PROPS, (props) => {
  const client = hooks.useClient(
    () => props.url,
    () => {
      const { name, auth = 'value', options } = props;
      const socket = { reconnectionDelay: 30, ...options?.socket, auth: name && AUTH[auth](name) };
      return { ...options, socket, onError: (error) => record.results.push(error.message) };
    },
  );
  const status = hooks.useStatus(client);
  let heard = 0;

  hooks.useEvent(client, 'said', (text, answer) => {
    record.events.push(`${props.id} ${text}`);
    if (typeof answer === 'function') answer(heard);
    record.heard[props.id] = ++heard;
  });
  const callAround = ([it, first, last], _old, onCleanup) => {
    const call = (method) =>
      it.methods[method]().then(
        (result) => record.results.push(result),
        (error) => record.results.push(error.code),
      );
    if (first) call(first);
    onCleanup(() => last && call(last));
  };
  const sources = [client, () => props.callsFirst, () => props.callsLast] as const;
  onMounted(() => watch(sources, callAround as any, { immediate: true }));

  return () => {
    const { id, url, stream, live, presence } = props;
    record.clients[id] = client.value;
    record.renders.push({ id, url, status: status.value });
    const common = { id, client: client.value };
    return h('section', [
      h('p', { id }, status.value),
      stream && h(Stream, { ...common, stream, key: stream.length }),
      live && h(Live, { ...common, live }),
      presence && h(Members, { ...common, room: presence.room }),
    ]);
  };
});

export const App = component('views', (props) => () => {
  // To Vue, a prop whose name starts with "on" is a listener.
  const children = props.views.map(({ onMount, onUnmount, ...view }) =>
    view.suspends
      ? h(Suspense, { key: view.id }, () => h(Suspending, view))
      : h(View, { key: view.id, ...view, callsFirst: onMount, callsLast: onUnmount }),
  );
  return h('div', children);
});

if (typeof document !== 'undefined') {
  const container = document.getElementById('root')!;
  Object.assign(globalThis, {
    /** Records the text of the first render. */
    show(views) {
      render(h(App, { views }), container);
      record.painted.push(container.innerText.replace(/\s+/g, ' '));
    },
    hydrate: (views, target = container) => void createSSRApp(App, { views }).mount(target),
  });
}
