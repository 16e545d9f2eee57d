import { ControllerError, richValues } from 'socket.io-driver';
import { testController } from 'socket.io-driver/testing';
import { cut, loseAnswers, serveRetrying } from '../../server/receipts/support';
import { afterTest, deferred } from '../../support/loopback';
import { SAMPLE } from './support';

test.each([
  ['result', (value) => value],
  ['failure', (value) => Promise.reject(new ControllerError('NO', 'No', value))],
])('a %s from a receipt has the types of the first', async (_, answer) => {
  const ran = deferred();
  const handler = jest.fn((value) => (ran.resolve(), answer(value)));
  const { socket, methods } = await serveRetrying({
    extends: [richValues],
    methods: { work: { handler } },
  });
  await methods.ping(1n);
  loseAnswers(socket);
  const value = { ...SAMPLE, file: Buffer.of(1) };
  const call = methods.work(value).catch((error) => error.details);
  await ran.promise;
  await cut(socket);
  expect(await call).toEqual(value);
  expect(handler).toHaveBeenCalledTimes(1);
});

test('the test helper carries them', async () => {
  const { client, close } = await testController({
    extends: [richValues],
    methods: { echo: (value) => value },
  });
  afterTest(close);
  expect(await client.methods.echo(SAMPLE)).toEqual(SAMPLE);
});
