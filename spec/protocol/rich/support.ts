import fc from 'fast-check';
import { richValues } from 'socket.io-driver';
import { createClient } from 'socket.io-driver/client';
import { startDriver } from '../../support/serve';

export const DAY = new Date('2026-03-04T05:06:07.089Z');

/** One of each type, and what a client without the table gets for it. */
export const SAMPLE = { at: DAY, n: -(2n ** 70n), by: new Map([[DAY, 1n]]), tags: new Set(['a']) };
export const SAMPLE_AS_JSON = {
  at: '2026-03-04T05:06:07.089Z',
  n: '-1180591620717411303424',
  by: [['2026-03-04T05:06:07.089Z', '1']],
  tags: ['a'],
};

const KEYS = ['a', 'a.b', '', '0', 'y', 'Date', 'length', 'constructor', '__proto__', '__proto___'];

/** The four types in each other, beside binary data and look-alikes. */
export function anyRichValue() {
  return fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 4 },
      fc.oneof(
        fc.date({ noInvalidDate: true }),
        fc.bigInt(),
        fc.integer(),
        fc.constantFrom<unknown>(null, true, 'Date', '12', DAY.toISOString(), Buffer.of(1, 2)),
      ),
      fc.array(tie('value'), { maxLength: 4 }),
      fc.array(tie('value'), { maxLength: 3 }).map((items) => new Set(items)),
      fc.array(fc.tuple(tie('value'), tie('value')), { maxLength: 3 }).map((it) => new Map(it)),
      fc
        .array(fc.tuple(fc.constantFrom(...KEYS), tie('value')), { maxLength: 3 })
        .map(Object.fromEntries),
    ),
  })).value;
}

/** A value as data that any matcher compares strictly: with types, order and own `__proto__` keys. */
export function spelledOut(value) {
  if (typeof value === 'bigint') return ['BigInt', String(value)];
  if (typeof value !== 'object' || !value) return value;
  if (ArrayBuffer.isView(value)) return ['Binary', ...(value as Buffer)];
  if (value instanceof Date) return ['Date', value.getTime()];
  if (value instanceof Map) return ['Map', ...[...value].map(spelledOut)];
  if (value instanceof Set) return ['Set', ...[...value].map(spelledOut)];
  if (Array.isArray(value)) return ['Array', ...value.map(spelledOut)];
  return ['Object', ...Object.entries(value).map(spelledOut)];
}

/** A controller with `richValues` on `/a`, and a typed client. `send` speaks frames. */
export async function serveRich(definition, driverOptions = {}, parserOption = {}) {
  const server = await startDriver(driverOptions, parserOption);
  server.setup('/a', { extends: [richValues], ...definition });
  const socket = await server.client(parserOption).connect('/a');
  const client: any = createClient(socket, { onError() {} });
  const send = (frame): Promise<any> =>
    new Promise((resolve) => {
      socket.on('$rpc', (it) => [it].flat().forEach((one) => one.r === frame.i && resolve(one)));
      socket.emit('$rpc', frame);
    });
  return { ...server, newClient: server.client, socket, client, methods: client.methods, send };
}
