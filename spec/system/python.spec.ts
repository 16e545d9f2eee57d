import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { ControllerError, richValues } from 'socket.io-driver';
import { z } from 'zod';
import { SAMPLE, SAMPLE_AS_JSON } from '../protocol/rich/support';
import { findProgram } from '../support/programs';
import { failure, INTERNAL, startDriver } from '../support/serve';

const PACKAGES = 'python3-socketio python3-requests python3-websocket';

function python(...args: string[]) {
  // Debian's packages install for Debian's interpreter, which may not be the first on the PATH.
  const program = findProgram('/usr/bin/python3', PACKAGES);
  const env = { ...process.env, no_proxy: '127.0.0.1' };
  return promisify(execFile)(program, args, { env, timeout: 25_000 });
}

beforeAll(() =>
  python('-c', 'import socketio, requests, websocket').catch(() => {
    throw new Error(
      `This system test needs python-socketio. On Debian: apt-get install ${PACKAGES}`,
    );
  }),
);

test.each(['websocket', 'polling'])('python-socketio calls methods over %s', async (transport) => {
  const { setup, url } = await startDriver();
  setup('/shop/:id', {
    guard: (socket) => socket.handshake.auth.token === 'right',
    methods: {
      add: (a, b) => a + b,
      buy: {
        input: z.string(),
        async handler(this: any, item) {
          this.emit('receipt', { shop: this.params.id });
          return `one ${item}`;
        },
      },
      pair: (ack) => void setImmediate(ack, 1, 2),
      reverse: (data) => data.reverse(),
      ask() {
        return this.timeout(10_000).emitWithAck('confirm', 'Sure?');
      },
      soldOut: () => Promise.reject(new ControllerError('SOLD_OUT', 'None left', { until: 9 })),
      broken: () => JSON.parse('{'),
      _secret: () => 'secret',
    },
  });

  setup('/rich', { extends: [richValues], methods: { get: () => SAMPLE } });

  const { stdout } = await python(join(__dirname, 'python-client.py'), url, transport);
  expect(JSON.parse(stdout)).toEqual({
    refusal: { message: 'Unauthorized', data: { code: 'UNAUTHORIZED', message: 'Unauthorized' } },
    sum: 5,
    rich: SAMPLE_AS_JSON,
    text: 'one 語',
    event: { shop: '7' },
    callback: [1, 2],
    bytes: [255, 1, 0],
    asked: 'Sure? yes',
    errors: [
      failure('SOLD_OUT', { until: 9 }),
      INTERNAL,
      failure('INVALID_INPUT', [{ path: [], message: expect.any(String) }]),
      failure('NOT_FOUND'),
    ],
  });
});
