import fc from 'fast-check';
import { rateLimit } from 'socket.io-driver';
import { createClient } from 'socket.io-driver/client';
import { failure, INTERNAL, serve } from '../support/serve';

const limited = (options) => ({ use: rateLimit(options), handler: () => 'ok' });
const REFUSED = failure('LIMIT_EXCEEDED', { limit: 'rateLimit', retryAfter: expect.any(Number) });
const HOUR = 3_600_000;

test('limits one method of one socket, and tells onError nothing', async () => {
  const methods = { mail: limited({ calls: 2, per: HOUR }), ping: () => 'pong' };
  const { socket, connect, errors } = await serve({ methods });
  const answers = ['mail', 'mail', 'mail', 'ping'].map((event) => socket.emitWithAck(event));
  expect(await Promise.all(answers)).toEqual(['ok', 'ok', REFUSED, 'pong']);
  await expect(createClient<any>(socket).methods.mail()).rejects.toMatchObject(REFUSED.error);
  expect(await (await connect('/a')).emitWithAck('mail')).toBe('ok');
  expect(errors).toEqual([]);
});

test('sockets with one key share a count, and those with none do not', async () => {
  const key = (socket) => socket.handshake.auth.user;
  const { connect } = await serve({ methods: { mail: limited({ calls: 1, per: HOUR, key }) } });
  const answers: unknown[] = [];
  for (const user of [7, 7, 8, undefined, undefined]) {
    const socket = await connect('/a', { auth: { user } });
    answers.push(await socket.emitWithAck('mail'));
    socket.disconnect();
  }
  expect(answers).toEqual(['ok', REFUSED, 'ok', 'ok', 'ok']);
});

test('an async key fails the call, and says why', async () => {
  const key = () => Promise.reject(new Error('database'));
  const { socket, errors } = await serve({ methods: { go: limited({ calls: 1, per: 1, key }) } });
  expect(await socket.emitWithAck('go')).toEqual(INTERNAL);
  expect(errors[0].error.message).toMatch('cannot be async');
});

test.each([
  ['"options.calls" must be a whole number above 0', { calls: 0.5, per: 1 }],
  ['"options.per" must be a number of milliseconds', { calls: 1 }],
  ['"options.window" is not a known key', { calls: 1, window: 1 }],
])('set-up says: %s', (message, options) => {
  expect(() => rateLimit(options as any)).toThrow(message);
});

test('a call passes just when its key had fewer than `calls` pass in the last `per`', () => {
  const clock = jest.spyOn(performance, 'now');
  const steps = fc.array(fc.tuple(fc.nat(30), fc.nat(2)), { maxLength: 60, size: 'max' });
  const property = fc.property(fc.nat(3), fc.nat(80), steps, (more, longer, schedule) => {
    const [calls, per] = [more + 1, longer + 1];
    const use = rateLimit({ calls, per, key: (socket) => socket.id });
    const passed: number[][] = [[], [], []];
    let now = 0;
    for (const [wait, id] of schedule) {
      clock.mockReturnValue((now += wait));
      const recent = passed[id].filter((time) => time > now - per);
      let retryAfter = 0;
      try {
        use({ socket: { id } } as any, async () => passed[id].push(now));
      } catch (error: any) {
        ({ retryAfter } = error.details);
      }
      expect(retryAfter).toBe(recent.length < calls ? 0 : recent[0] + per - now);
    }
  });
  fc.assert(property, { seed: 16, numRuns: 60 });
});
