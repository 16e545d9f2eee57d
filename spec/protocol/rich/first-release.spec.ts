// The frames here were recorded between the first release's client and server. It ignores `y` and `z`.
import { ControllerError } from 'socket.io-driver';
import { failed, scripted } from '../../client/scripted-server';
import { DAY, SAMPLE, SAMPLE_AS_JSON as value, serveRich } from './support';

test.each<[object, object[]]>([
  [{ i: -1, e: 'get' }, [{ r: -1, v: value }]],
  [{ i: -2, e: 'fail' }, [{ r: -2, x: { code: 'NO', message: 'No', details: value } }]],
  [
    { i: -3, e: 'tell', a: [], c: [0], t: 30000 },
    [{ i: 1, r: -3, f: 0, a: [value], c: [1], t: 30000 }, { r: -3 }],
  ],
  [{ i: -4, e: 'each', w: 256 }, [{ r: -4, s: [] }, { r: -4, s: [value] }, { r: -4 }]],
])('its client gets the JSON forms for %j', async (request, recorded) => {
  const { socket } = await serveRich({
    methods: {
      get: () => SAMPLE,
      fail: () => Promise.reject(new ControllerError('NO', 'No', SAMPLE)),
      tell: (callback) => void callback(SAMPLE, () => {}),
      async *each() {
        yield SAMPLE;
      },
    },
  });
  const frames: object[] = [];
  await new Promise<void>((resolve) => {
    socket.on('$rpc', (batch) => frames.push(...batch) >= recorded.length && resolve());
    socket.emit('$rpc', [request]);
  });
  expect(frames.map((frame) => ({ ...frame, y: undefined, z: undefined }))).toEqual(recorded);
});

test('its server gets what its own client would send, and no BigInt', async () => {
  const { client, read, write, rest, onError } = await scripted();
  const calls = [[1n], DAY, new Set([1])].map((it) => client.methods.echo(it).catch((e) => e));
  const question = await read();
  expect(question).toEqual({ i: expect.any(Number), z: 1 });
  const message = 'Malformed frame, or more than 1000 arguments';
  await write({ r: question.i, x: { code: 'INVALID_INPUT', message } });
  const requests = await rest();
  expect(requests.map(({ e, a }) => [e, a])).toEqual([
    ['echo', [value.at]],
    ['echo', [{}]],
  ]);
  await write(...requests.map(({ i, a }) => ({ r: i, v: a[0] })));
  expect(await Promise.all(calls)).toMatchObject([failed('INVALID_INPUT', 'BigInt'), value.at, {}]);
  expect(onError).not.toHaveBeenCalled();
});
