import { inspect } from 'node:util';
import { failed, scripted } from './scripted-server';

test('turning methods or streams into text, a number or a promise sends nothing', async () => {
  const { client, rest } = await scripted();
  for (const remote of [client.methods, client.streams, client.with({}).methods]) {
    expect([String(remote), `${remote}`, remote + '', [remote].join()]).toEqual(
      Array(4).fill('[object Object]'),
    );
    expect([Number(remote), JSON.stringify(remote)]).toEqual([NaN, '{}']);
    expect((await remote) === remote).toBe(true);
    inspect(remote);
  }
  expect(await rest()).toEqual([]);
});

test("a server's own toString can still be called", async () => {
  const { client, read } = await scripted();
  client.methods.toString().catch(() => {});
  expect(await read()).toMatchObject({ e: 'toString' });
});

describe.each([FormData, URLSearchParams, Headers])('%p', (Container) => {
  const filled = () => {
    const container = new Container();
    container.append('name', 'value');
    return container;
  };

  test('as an argument fails that request alone, and is named', async () => {
    const { client, rest } = await scripted();
    const requests = [client.methods.save(1, filled()), client.streams.save(filled()).next()];
    client.methods.other().catch(() => {});
    for (const request of requests) {
      await expect(request).rejects.toMatchObject(failed('INVALID_INPUT', Container.name));
    }
    expect(await rest()).toMatchObject([{ e: 'other' }]);
  });

  test('is sent if it is empty, has a toJSON, or is one field among others', async () => {
    const { client, read } = await scripted();
    const converted = Object.assign(filled(), { toJSON: () => 'text' });
    client.methods.save(new Container(), converted, { id: 1, extra: filled() }).catch(() => {});
    expect((await read()).a).toEqual([{}, 'text', { id: 1, extra: {} }]);
  });
});
