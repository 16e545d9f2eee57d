import { ControllerError } from 'socket.io-driver';
import { live, wake } from 'socket.io-driver/realtime';
import { testController } from 'socket.io-driver/testing';
import { afterTest } from '../support/loopback';

async function start(): Promise<any> {
  const server = await testController(
    {
      shared: () => ({ count: 0 }),
      methods: {
        count: live({
          scope(_socket, name: string = 'open') {
            if (name === 'secret') throw new ControllerError('FORBIDDEN', 'No');
            return name;
          },
          read: ({ shared }) => shared.count,
        }),
        async add(this: any) {
          this.shared.count++;
          await wake(this.nsp, 'count');
        },
      },
    },
    { timeout: 20_000 },
  );
  afterTest(server.close);
  return server;
}

test('live gives a store that has its value, and waits for a later one', async () => {
  const { client, connect } = await start();
  const [mine, theirs] = [await client.live('count'), await (await connect()).live('count')];
  expect(mine.get()).toEqual({ data: 0, status: 'live', error: undefined });
  await client.methods.add();
  expect(mine.get().data).toBe(1);
  expect(await theirs.waitFor(({ data }) => data === 1)).toMatchObject({ status: 'live' });
});

test('a refusal, a wait in vain and closing each reject, and say why', async () => {
  const { client, close } = await start();
  await expect(client.live('count', 'secret')).rejects.toMatchObject({ code: 'FORBIDDEN' });
  await expect(client.live('add')).rejects.toMatchObject({ code: 'INVALID_INPUT' });
  const count = await client.live('count');
  await expect(count.waitFor(() => false, { timeout: 1 })).rejects.toThrow(
    /"count" was not as awaited in 1 ms. It is { data: 1/,
  );
  const waiting = count.waitFor(() => false).catch(({ code }) => code);
  await close();
  expect(await waiting).toBe('DISCONNECTED');
});
