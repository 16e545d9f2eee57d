// The page of the hooks' tests. A test lists the views that it wants, and reads what they recorded.
import * as React from 'react';
import { createElement, memo, StrictMode, Suspense, useEffect, useState, version } from 'react';
import { flushSync } from 'react-dom';
import { createRoot, hydrateRoot } from 'react-dom/client';
import { ControllerError } from 'socket.io-driver/client';
import {
  useClient,
  useEvent,
  useLive,
  usePresence,
  useStatus,
  useStream,
} from 'socket.io-driver/react';
import { AUTH, record } from './record';

record.version = version;

const Stream = memo(function Stream({ id, client, stream: [options, ...args] }: any) {
  const { items, status, error, stop } = useStream(client, options, ...args);
  record.renders.push({ id, args, items });
  const failure = error instanceof ControllerError ? error.code : error?.message;
  return (
    <button id={`${id}-stream`} onClick={stop}>
      {[status, failure, ...items].filter(Boolean).join(' ')}
    </button>
  );
});

const Live = memo(function Live({ id, client, live: [options, ...args] }: any) {
  const { data, status, error, mutate } = useLive(client, options, ...args);
  const text = [status, error?.code, data].filter(Boolean).join(' ');
  record.mutates[id] = mutate;
  record.renders.push({ id, live: text });
  return <data>{text}</data>;
});

/** Calls ahead of its parent's effects. */
function Eager({ client, method }) {
  React.useLayoutEffect(() => {
    client.methods[method]()
      .catch((error) => error.code)
      .then((result) => record.results.push(result));
  }, [client, method]);
  return null;
}

const Members = memo(function Members({ id, client, room }: any) {
  const members = usePresence(client, room).map(({ key }) => key);
  record.renders.push({ id, members });
  return <output>{members.join()}</output>;
});

/** Suspends until its call is answered. */
function Suspending({ id, url }) {
  const client = useClient(url);
  record.loading ??= client.methods.whoAmI().then((name) => (record.loaded = name));
  if (!record.loaded) throw record.loading;
  return <p id={id}>{record.loaded}</p>;
}

function View(props) {
  const { id, url, name, auth = 'value', options, stream, presence, onMount, onUnmount } = props;
  const socket = { reconnectionDelay: 30, ...options?.socket, auth: name && AUTH[auth](name) };
  const onError = (error) => record.results.push(error.message);
  const client = useClient(url, { ...options, socket, onError });
  const status = useStatus(client);
  const [heard, setHeard] = useState(0);
  record.clients[id] = client;
  record.renders.push({ id, url, status });

  useEvent(client, 'said', (text, answer) => {
    record.events.push(`${id} ${text}`);
    setHeard(heard + 1);
    if (typeof answer === 'function') answer(heard);
  });
  useEffect(() => void (record.heard[id] = heard));
  useEffect(() => {
    const call = (method) =>
      client.methods[method]().then(
        (result) => record.results.push(result),
        (error) => record.results.push(error.code),
      );
    if (onMount) call(onMount);
    return () => void (onUnmount && call(onUnmount));
  }, [client, onMount, onUnmount]);

  return (
    <section>
      <p id={id}>{status}</p>
      {stream && <Stream {...{ id, client, stream }} />}
      {props.live && <Live {...{ id, client }} live={props.live} />}
      {props.onLayout && <Eager client={client} method={props.onLayout} />}
      {presence && <Members {...{ id, client }} room={presence.room} />}
    </section>
  );
}

export function app(views) {
  const children = views.map(({ mode, ...view }) => {
    const child = createElement(view.suspends ? Suspending : View, { key: view.id, ...view });
    return mode ? createElement(React.Activity, { key: view.id, mode, children: child }) : child;
  });
  return (
    <StrictMode>
      <Suspense>{children}</Suspense>
    </StrictMode>
  );
}

if (typeof document !== 'undefined') {
  const container = document.getElementById('root')!;
  let root;
  Object.assign(globalThis, {
    /** Records the text as the browser could first paint it. */
    show(views) {
      flushSync(() => (root ??= createRoot(container)).render(app(views)));
      record.painted.push(container.innerText.replace(/\s+/g, ' '));
    },
    hydrate: (views) => void (root = hydrateRoot(container, app(views))),
  });
}
