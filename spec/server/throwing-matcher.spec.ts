import { next, roundTrip } from '../support/loopback';
import { startDriver } from '../support/serve';

test("the application's own matcher that throws on a second request costs that client only", async () => {
  const { io, setup, client, connect } = await startDriver();
  setup('/a', {});
  let isBroken = false;
  io.of((name, _auth, allow) => {
    if (isBroken) throw new Error('broken');
    allow(null, name === '/own');
  });
  const bystander = await connect('/a');
  const one = client();
  const [beside, own] = [await one.connect('/a'), await one.connect('/own')];
  isBroken = true;
  // Both packets reach the server in one tick, as they do when TCP joins them.
  const { conn } = [...io.of('/own').sockets.values()][0]!;
  for (const packet of ['1/own,', '0/own,']) conn.emit('data', packet);
  await Promise.all([next(beside, 'disconnect'), next(own, 'disconnect')]);
  expect(await roundTrip(bystander)).toMatchObject({ error: { code: 'NOT_FOUND' } });
});
