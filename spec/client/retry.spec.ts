import { failed, scripted } from './scripted-server';

const outcome = (call) => call.catch(({ code, message }) => ({ code, message }));
const MALFORMED = { code: 'INVALID_INPUT', message: 'Malformed frame' };

async function start(managerOptions = {}) {
  const server = await scripted({ retry: true }, managerOptions);
  /** Answers the client's hello with a ticket, or as a server without receipts. Gives its key. */
  async function greet(k?: string) {
    const hello = await server.read();
    expect(hello).toEqual({ i: expect.any(Number), h: expect.stringMatching(/^.{16,64}$/) });
    await server.write(k ? { r: hello.i, k } : { r: hello.i, x: MALFORMED });
    return hello.h;
  }
  return { ...server, greet };
}

test('a call waits for a ticket, and later calls wait behind it', async () => {
  const { client, rest, write } = await start();
  const calls = [client.methods.a(), client.with({ retry: false }).methods.b()];
  const [hello, ...early] = await rest();
  expect(early).toEqual([]);
  await write({ r: hello.i, k: 'one' });
  const [a, b] = await rest();
  expect([a, b]).toEqual([
    { i: a.i, e: 'a', k: 'one' },
    { i: b.i, e: 'b' },
  ]);
  await write({ r: a.i, v: 1 }, { r: b.i, v: 2 });
  expect(await Promise.all(calls)).toEqual([1, 2]);
});

test('repeats keep their id, ticket and order, and go ahead of later calls', async () => {
  const { client, socket, greet, cut, rest, write } = await start();
  const calls = [client.methods.a(1), client.methods.b(2)];
  const key = await greet('one');
  const first = await rest();
  socket.once('disconnect', () => calls.push(client.with({ retry: false }).methods.later()));
  await cut();
  expect(await greet('two')).toBe(key);
  const second = await rest();
  expect(second).toEqual([...first.map((it) => ({ ...it, p: 1 })), { i: second[2].i, e: 'later' }]);
  await write(...second.map(({ i, e }) => ({ r: i, v: e })));
  expect(await Promise.all(calls)).toEqual(['a', 'b', 'later']);
});

test('a server that gives no ticket gets no repeat', async () => {
  const { client, greet, cut, rest, onError } = await start();
  const ticketed = outcome(client.methods.a());
  await greet('one');
  await rest();
  await cut();
  await greet();
  expect(await ticketed).toEqual(failed('DISCONNECTED', 'no receipts'));

  const plain = outcome(client.methods.b());
  expect(await rest()).toEqual([{ i: expect.any(Number), e: 'b' }]);
  await cut();
  expect(await plain).toEqual(failed('DISCONNECTED'));
  expect(await rest()).toEqual([]);
  expect(onError).not.toHaveBeenCalled();
});

test('a ticket that no hello asked for lets no repeat out', async () => {
  const { client, greet, cut, read, rest, write } = await start();
  void outcome(client.methods.a());
  await greet('one');
  await rest();
  await cut();
  await read();
  await write({ k: 'left over' });
  expect(await rest()).toEqual([]);
});

test('a new ticket replaces the old, and a call with an outdated one is sent anew', async () => {
  const { client, greet, read, write, onError } = await start();
  void outcome(client.methods.a());
  await greet('one');
  const { i } = await read();
  await write({ r: i, k: 'two' });
  expect(await read()).toEqual({ i, e: 'a', k: 'two' });
  await write({ k: 'three' });
  void outcome(client.methods.b());
  expect(await read()).toMatchObject({ e: 'b', k: 'three' });
  expect(onError).not.toHaveBeenCalled();
});

test('the receipts of answered calls are given up, but not that of a repeat', async () => {
  const { client, greet, cut, read, rest, write } = await start();
  const calls = ['a', 'b', 'c'].map((name) => outcome(client.methods[name]()));
  await greet('one');
  const [a, b, c] = await rest();
  await write({ r: a.i }, { r: b.i, x: { code: 'NO', message: 'No' } });
  await cut();
  await greet('two');
  await read();
  await write({ r: c.i });
  await Promise.all(calls);
  for (const name of ['d', 'e']) void outcome(client.methods[name]());
  expect((await rest()).map((it) => it.d)).toEqual([[a.i, b.i], undefined]);
});

test('a call that carries a function is not repeated', async () => {
  const { client, cut, read } = await start();
  const call = outcome(client.methods.a(() => {}));
  expect(Object.keys(await read())).toEqual(['i', 'e', 'a', 'c', 't']);
  await cut();
  expect(await call).toEqual(failed('DISCONNECTED'));
});

test('a repeat that is aborted, or out of time, while it waits is never sent', async () => {
  const { client, greet, cut, rest } = await start();
  const stop = new AbortController();
  const aborted = client.with({ signal: stop.signal }).methods.a();
  const late = outcome(client.with({ timeout: 700 }).methods.b());
  await greet('one');
  await rest();
  await cut();
  stop.abort('enough');
  await expect(aborted).rejects.toBe('enough');
  expect(await late).toEqual(failed('TIMEOUT'));
  await greet('two');
  expect(await rest()).toEqual([]);
});

test('a kick is survived if a listener connects again at once', async () => {
  const { client, socket, greet, peer, read } = await start();
  void outcome(client.methods.a());
  await greet('one');
  await read();
  socket.once('disconnect', () => socket.connect());
  peer().disconnect();
  await greet('two');
  expect(await read()).toMatchObject({ e: 'a', k: 'one', p: 1 });
});

test.each<[string, object, (server: any) => unknown]>([
  ['is kicked', {}, ({ peer }) => peer().disconnect()],
  ['does not reconnect', { reconnection: false }, ({ cut }) => cut()],
  ['is closed and opened again', {}, ({ socket }) => socket.disconnect().connect()],
])('a call fails with DISCONNECTED when the socket %s', async (_name, managerOptions, end) => {
  const server = await start(managerOptions);
  const call = outcome(server.client.methods.a());
  await server.greet('one');
  await server.read();
  await end(server);
  expect(await call).toEqual(failed('DISCONNECTED'));
});
