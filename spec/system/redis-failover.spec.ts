import { redisReceipts } from 'socket.io-driver/redis';
import { until } from '../../soak/until';
import { answer } from '../server/receipts/store-cases';
import { connectRaw, cut, loseAnswers, outcomeOf, serveRetrying } from '../server/receipts/support';
import { afterTest } from '../support/loopback';
import { type RedisServer, startRedis } from '../support/redis';
import { ALL_LIBRARIES, closeRedis, connectRedis, LIBRARIES } from '../support/redis-clients';
import { caughtUp, command, follow, promote, startPair } from '../support/redis-topologies';
import { startDriver } from '../support/serve';

const scripts = require('../redis/fixtures/scripts-v1.json');

async function storeOn({ url }: { url: string }, library?) {
  const client = await connectRedis(url, library);
  afterTest(() => closeRedis(client));
  return redisReceipts(client);
}

/** `a` is the primary, and `b` will be its replica. */
async function start() {
  const pair = await startPair();
  afterTest(pair.stop);
  return pair;
}

/** `a` is demoted, which loses what it wrote since `b` was promoted, and is then promoted again. */
async function failBack(a: RedisServer, b: RedisServer) {
  await follow(a, b);
  await promote(a);
}

const attempt = (ticket: string, id: number) => ({ ticket, client: 'c', id });

describe.each(LIBRARIES)('with %s', (library) => {
  test('a promoted replica answers the repeats that it has, and runs no other', async () => {
    const { a, b } = await start();
    await follow(b, a);
    const ran: number[] = [];
    const [first, second] = await Promise.all(
      [a, b].map(async (redis) => {
        const node = await startDriver({ receipts: await storeOn(redis, library) });
        node.setup('/a', { methods: { work: (n) => (ran.push(n), n) } });
        return node;
      }),
    );
    const before = await connectRaw(first);
    const call = (i) => ({ i, e: 'work', a: [i], k: before.ticket });
    await before.send(call(1));
    await caughtUp(b, a);
    await promote(b);
    await before.send(call(2));
    await a.kill();

    const { send, ticket } = await connectRaw(second);
    expect(await send({ ...call(1), p: 1 })).toEqual({ r: 1, v: 1 });
    expect(await send({ ...call(2), p: 1 })).toMatchObject({ x: { code: 'DISCONNECTED' } });
    expect(await send({ ...call(3), k: ticket })).toEqual({ r: 3, v: 3 });
    expect(ran).toEqual([1, 2, 3]);
  });

  test('a call on a primary that is demoted and promoted again does not run again', async () => {
    const { a, b } = await start();
    await follow(b, a);
    const work = jest.fn(() => 'done');
    const receipts = await storeOn(a, library);
    const { socket, methods } = await serveRetrying({ methods: { work } }, { receipts });
    await caughtUp(b, a);
    await promote(b);
    loseAnswers(socket);
    const call = outcomeOf(methods.work());
    await until('it has run', () => work.mock.calls.length);
    await failBack(a, b);
    await cut(socket);
    expect([await call, work.mock.calls.length]).toEqual(['DISCONNECTED', 1]);
    expect(await methods.work()).toBe('done');
  });
});

test('a ticket outlasts the first replica joining, but no failover and back', async () => {
  const { a, b } = await start();
  const store = await storeOn(a);
  let ticket = await store.open(60_000);
  // In the second round, `a` has been promoted before.
  for (let round = 0; round < 2; round++) {
    await follow(b, a);
    await promote(b);
    expect(await store.claim(attempt(ticket, 1), [])).toBe('granted');
    await failBack(a, b);
    expect(await store.claim(attempt(ticket, 1), [])).toBe('outdated');
    ticket = await store.open(60_000);
  }
});

test.each(ALL_LIBRARIES)(
  'a user who is denied INFO is told once how to mend it: %s',
  async (it) => {
    const redis = await startRedis();
    afterTest(redis.stop);
    await command(redis, 'ACL', 'SETUSER', 'app', 'on', '>word', '~*', '+@all', '-@dangerous');
    const client = await connectRedis(redis.url.replace('//', '//app:word@'), it, {
      enableReadyCheck: false,
    });
    afterTest(() => closeRedis(client));
    const [receipts, warn] = [redisReceipts(client), jest.fn()];
    const { errors, methods } = await serveRetrying({}, { receipts });
    await receipts.open(1000, warn);
    expect(await methods.ping()).toBe('pong');
    expect(errors.map(({ event, error }) => [event, error.message])).toEqual([
      ['receipts', expect.stringContaining('ACL SETUSER <user> +info')],
    ]);

    await command(redis, 'ACL', 'SETUSER', 'app', '+info');
    await redisReceipts(client).open(1000, warn);
    expect(warn).not.toHaveBeenCalled();
    expect(await methods.ping()).toBe('pong');
  },
);

describe('beside a node of the first release', () => {
  /** What that release sends to Redis. */
  function releasedOn(redis: RedisServer) {
    const run = (name, ticket, ...args) =>
      command(
        redis,
        'EVAL',
        scripts[name].join('\n'),
        1,
        `socket.io-driver:receipts:v1:${ticket}`,
        ...args,
      );
    return {
      open: (ticket) => run('OPEN', ticket, 60_000).then(() => ticket),
      claim: (ticket, id) => run('CLAIM', ticket, 'c', id, 'old', 1e6),
      finish: (ticket, id, text) => run('FINISH', ticket, `c:${id}`, 'old', 1e6, text),
    };
  }

  test.each(['released', 'new'])('one of them runs each call of a %s ticket', async (opener) => {
    const { a, b } = await start();
    await follow(b, a);
    const [released, store] = [releasedOn(a), await storeOn(a)];
    const ticket = await (opener === 'new' ? store.open(60_000) : released.open('t'));

    expect(await released.claim(ticket, 1)).toBe('granted');
    expect(await store.claim(attempt(ticket, 1), [])).toBe('running');
    await released.finish(ticket, 1, 'answer:{"value":1}');
    expect(await store.claim(attempt(ticket, 1), [])).toMatchObject({ value: 1 });

    const second = attempt(ticket, 2);
    expect(await store.claim(second, [])).toBe('granted');
    expect(await released.claim(ticket, 2)).toBe('running');
    await store.finish(second, answer(2));
    expect(await released.claim(ticket, 2)).toBe('answer:{"value":2}');
  });

  test('what it ran before a failover and back is not run again', async () => {
    const { a, b } = await start();
    await follow(b, a);
    const [released, store] = [releasedOn(a), await storeOn(a)];
    await released.open('t');
    await caughtUp(b, a);
    await promote(b);
    expect(await released.claim('t', 1)).toBe('granted');
    await failBack(a, b);
    expect(await store.claim(attempt('t', 1), [])).toBe('outdated');
  });
});
