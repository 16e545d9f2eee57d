/* eslint-disable @typescript-eslint/explicit-function-return-type, @typescript-eslint/no-explicit-any -- as in the root spec/ */
import assert from 'node:assert/strict';
import type { AddressInfo } from 'node:net';
import { test } from 'node:test';
import { Audience } from '../load/audience';
import { callEcho, connect } from '../load/clients';
import { inTime } from '../load/deadline';
import { rotate, takeTurns } from '../load/turns';
import { listen } from '../server/application';
import { messageOf, NAMESPACE } from '../workload';

/** Measures a server in this process, whose listener gets the counts that it should keep. */
async function measure(listener, middlewarePerCall = 0) {
  const io = await listen();
  const usage = { cpu: 1e6, calls: 0, middleware: 0 };
  io.of(NAMESPACE).on('connection', (socket) =>
    socket.on('echo0', (message, ack) => listener(message, ack, usage)),
  );
  const server: any = {
    contender: 'suspect',
    url: `http://127.0.0.1:${(io.httpServer.address() as AddressInfo).port}`,
    async meter() {
      usage.calls = 0;
      return async () => usage;
    },
    async snapshotIfAsked() {},
  };
  try {
    const socket = await connect(server);
    const entrant = { server, operate: (id) => callEcho(socket, 'echo0', id) };
    const schedule = { inFlight: 2, warmUp: 4, turns: 3, turnMs: 0, middlewarePerCall };
    return await takeTurns([entrant], schedule);
  } finally {
    await io.close();
  }
}

function honest(message, ack, usage) {
  usage.calls++;
  ack(message);
}

test('the warm-up is not counted', async () => {
  const [sample] = await measure(honest);
  assert.equal(sample.operations, 6);
  assert.equal(sample.perCpuSecond, 6);
});

test('a wrong answer fails the run', () =>
  assert.rejects(
    measure((message, ack) => ack({ ...message, tags: ['one', 'one'] })),
    /suspect: Sent .* got/,
  ));

test('an answer without the work fails the run', () =>
  assert.rejects(
    measure((message, ack) => ack(message)),
    /calls run: counted 0, expected 6/,
  ));

test('skipped middleware fails the run', () =>
  assert.rejects(measure(honest, 3), /middleware run: counted 0, expected 18/));

/** Two subscribers follow one write to a feed, which `deliver` sends them. */
async function follow(deliver) {
  const io = await listen();
  const table = io.of('/table');
  io.of(NAMESPACE).on('connection', (socket) =>
    socket.on('write', async (ack) => {
      await deliver([...table.sockets.values()], messageOf(0));
      ack(null);
    }),
  );
  const url = `http://127.0.0.1:${(io.httpServer.address() as AddressInfo).port}`;
  try {
    const server: any = { contender: 'hand-row', url };
    const audience = await Audience.open(server, { write: 'append', rows: 0 }, 2);
    await audience.operate();
    await audience.settle();
  } finally {
    await io.close();
  }
}

test('a delivery to one subscriber does not stand for another', async () => {
  await follow((sockets, row) => sockets.forEach((socket) => socket.emit('row', row)));
  await assert.rejects(
    follow(([first], row) => [1, 2].forEach(() => first.emit('row', row))),
    /got a write twice/,
  );
});

test('work that never ends fails the run', () =>
  assert.rejects(inTime('Waiting', new Promise(() => {}), 0.01), /Waiting: not done/));

test('rotation puts each contender in each place equally often', () => {
  const orders = [0, 1, 2, 3, 4, 5].map((step) => rotate([...'abc'], step).join(''));
  assert.deepEqual(orders.sort(), ['abc', 'acb', 'bac', 'bca', 'cab', 'cba']);
});
