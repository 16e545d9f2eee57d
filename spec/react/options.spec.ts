import fc from 'fast-check';
import { createElement } from 'react';
import { renderToString } from 'react-dom/server';
import { useClient, useEvent, useStream } from 'socket.io-driver/react';
import { requestFor } from '../../lib/client/pool/request';
import { valueKey } from '../../lib/client/stores/value-key';

// The hooks run in Chromium in spec/system/react.spec.ts. These need no page.

function render(use: () => unknown) {
  return renderToString(createElement(() => (use(), null)));
}

test.each([
  ['http://host/a', 'http://host', '/a'],
  ['http://HOST:80', 'http://host', '/'],
  ['wss://host:8443/rooms/ü 7?x=1#y', 'https://host:8443', '/rooms/ü 7'],
  ['host:3000/a', 'https://host:3000', '/a'],
  ['//[::1]:3000/a', 'https://[::1]:3000', '/a'],
  ['/a', '', '/a'],
])('%s is a namespace of a server', (url, origin, namespace) => {
  expect(requestFor(url, {}, {})).toMatchObject({ origin, namespace });
});

test.each([
  ['/b', { socket: { auth: { token: 1 }, path: '/socket.io/' }, timeout: 1 }, true],
  ['/a?tenant=1', {}, false],
  ['/a', { user: 1 }, false],
  ['/a', { socket: { path: '/other' } }, false],
  ['/a', { socket: { extraHeaders: { authorization: 'x' } } }, false],
  ['/a', { socket: { forceNew: true } }, false],
])('%s with %j shares the connection of /a: %s', (url, options, shares) => {
  const keyOf = (url, options) => requestFor(`http://host${url}`, options, {}).connectionKey;
  expect(keyOf(url, options) === keyOf('/a', {})).toBe(shares);
});

test('values have one key if they are equal, whatever the order of their keys', () => {
  const reversed = (_key, it) =>
    it?.constructor === Object ? Object.fromEntries(Object.entries(it).reverse()) : it;
  const json = fc.json({ maxDepth: 3 });
  const property = fc.property(json, json, (first, second) => {
    const [a, b] = [first, second].map((text) => JSON.parse(text));
    expect(valueKey(JSON.parse(first, reversed))).toBe(valueKey(a));
    if (valueKey(a) === valueKey(b)) expect(a).toEqual(b);
  });
  fc.assert(property, { seed: 15 });
});

test.each([
  ['dates', (n) => new Date(n)],
  ['typed arrays', (n) => Uint8Array.of(n)],
  ['array buffers', (n) => Uint8Array.of(n).buffer],
  ['big integers', (n) => BigInt(n)],
])('%s are compared by value', (_, make) => {
  expect(valueKey(make(1))).toBe(valueKey(make(1)));
  expect(valueKey(make(1))).not.toBe(valueKey(make(2)));
});

const cycle: any = {};
cycle.self = cycle;

test.each<[RegExp, (client) => unknown]>([
  [/takes a URL or a namespace/, () => useClient(undefined as any)],
  [/"auth" belongs in "socket"/, () => useClient('/a', { auth: {} } as any)],
  [/function to call on "said"/, (client) => useEvent(client, 'said', undefined as any)],
  [/name of a stream/, (client) => useStream(client, undefined as any)],
  [/"limit" is not a known key/, (client) => useStream(client, { name: 'a', limit: 1 } as any)],
  [/"maxItems" must be/, (client) => useStream(client, { name: 'a', maxItems: 0 })],
  [/circular/, (client) => useStream(client, 'a', cycle)],
])('misuse is named: %s', (message, use) => {
  expect(() => render(() => use(useClient('/a')))).toThrow(message);
});

test('a call during server rendering rejects', async () => {
  let answer;
  render(() => (answer = useClient('/a').methods.load()));
  await expect(answer).rejects.toMatchObject({ code: 'DISCONNECTED' });
});
