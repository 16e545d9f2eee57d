// One application, written for each library: a user from the connection, methods that each have a
// schema of their own and read that user, and a client that makes each call and uses its result.
// Ours has strict checks on, which cost more.

export type Library = 'driver' | 'trpc';

const each = (count: number, line: (index: number) => string): string =>
  Array.from({ length: count }, (_, index) => line(index)).join('\n');

const schema = (index: number): string =>
  `z.object({ id: z.string(), count${index}: z.number(), tags: z.array(z.string()).optional() })`;

const result = (index: number, user: string): string =>
  `{ id: input.id, total${index}: input.count${index} + 1, by: ${user}.name, at: new Date() }`;

/** The last line shows that the types arrived: with `any`, the program would not compile. */
const calls = (count: number, callee: (index: number) => string): string => `
export async function run(): Promise<number> {
  let sum = 0;
${each(
  count,
  (index) => `  const r${index} = await ${callee(index)}({ id: 'a', count${index}: 1 });
  sum += r${index}.total${index} + r${index}.at.length;`,
)}
  // @ts-expect-error the result has no such key
  return sum + r0.missing;
}`;

const driver = (count: number): string => `
import { Server } from 'socket.io';
import { io } from 'socket.io-client';
import { defineController, driver } from 'socket.io-driver';
import { createClient } from 'socket.io-driver/client';
import { z } from 'zod';

declare module 'socket.io-driver' {
  interface Checks {
    strict: true;
  }
}

const app = defineController({
  guard: (socket) => ({ user: { name: String(socket.handshake.headers.name) } }),
  methods: {
${each(
  count,
  (index) =>
    `    m${index}: { input: ${schema(index)}, async handler(input) { return ${result(index, 'this.data.user')}; } },`,
)}
  },
});
driver(new Server())('/app', app);

const client = createClient<typeof app>(io('/app'));
${calls(count, (index) => `client.methods.m${index}`)}`;

const trpc = (count: number): string => `
import { createTRPCClient, httpLink } from '@trpc/client';
import { initTRPC } from '@trpc/server';
import { createHTTPServer } from '@trpc/server/adapters/standalone';
import { z } from 'zod';

const t = initTRPC.context<{ user: { name: string } }>().create();
const app = t.router({
${each(
  count,
  (index) =>
    `  m${index}: t.procedure.input(${schema(index)}).mutation(async ({ input, ctx }) => { return ${result(index, 'ctx.user')}; }),`,
)}
});
createHTTPServer({ router: app, createContext: ({ req }) => ({ user: { name: String(req.headers.name) } }) });

const client = createTRPCClient<typeof app>({ links: [httpLink({ url: '/' })] });
${calls(count, (index) => `client.m${index}.mutate`)}`;

/** The source of the application with this many methods. */
export const programs: Record<Library, (count: number) => string> = { driver, trpc };
