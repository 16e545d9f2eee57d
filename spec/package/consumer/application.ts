// Uses the library through the declarations that were emitted for it.
import { io, type Socket } from 'socket.io-client';
import { type Client, createClient } from 'socket.io-driver/client';
import { testController } from 'socket.io-driver/testing';
import * as library from './built/library.js';

type Same<A, B> =
  (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
declare function exactly<Expected>(): <Actual>(
  value: Actual,
  ...differs: Same<Actual, Expected> extends true ? [] : [never]
) => void;

export async function use() {
  exactly<number>()(await library.client.methods.add(1));
  exactly<string>()(await library.client.methods.whoami());
  exactly<number>()(await library.client.methods.loadTotal());
  exactly<boolean>()(await library.client.methods.resume());
  // @ts-expect-error the schema takes a number
  void library.client.methods.add('1');
  // @ts-expect-error private
  void library.client.methods._secret;
  // @ts-expect-error the emitter takes a number
  library.everyone.changed('1');
  // @ts-expect-error no guard adds the user
  library.plainSetup('/a', library.auditing);
  const handle = library.setupController('/a', library.stored(1 as number), library.counter);
  exactly<number>()(await createClient<typeof handle>(io()).methods.read());
  handle.all.changed(1);

  const { client, connect, handle: tested } = await library.start();
  exactly<[count: number, at: string]>()(await client.waitFor('changed'));
  exactly<number>()(await (await connect()).methods.add(1));
  exactly<string>()(await (await library.connect()).methods.extra());
  tested.all.changed(1);
  const plain: Client<typeof library.counter> = client;
  exactly<Socket>()(plain.socket);
  // @ts-expect-error no such event
  void client.expectNo('other');

  const viaFunction = await testController((setup) => setup('/a', library.counter));
  exactly<number>()(await viaFunction.client.methods.add(1));
  const literal = await testController({
    methods: {
      id() {
        return this.id;
      },
    },
  });
  exactly<string>()(await literal.client.methods.id());
}
