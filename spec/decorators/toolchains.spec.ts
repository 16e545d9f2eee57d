import ts from 'typescript';
import { project } from './project';

// These run the built package in a process of its own, where a peer or a setting can be missing.

const LEGACY = JSON.stringify({
  compilerOptions: { experimentalDecorators: true, emitDecoratorMetadata: true },
});
const PEERS = ['reflect-metadata', 'class-transformer', 'class-validator'];

/** A program that compiles one class, and prints the set-up error or `fine`. */
function program({ head = '', body = '@MessageBody() _it: Move', options = '{}' }) {
  return `${head}
    import { fromClass, MessageBody, OnMessage } from 'socket.io-driver/decorators';
    class Move {}
    try {
      class Game { @OnMessage('go') go(${body}) {} }
      fromClass(Game, ${options});
      console.log('fine');
    } catch (error) { console.log(error.message); }`;
}

const REFLECT = "import 'reflect-metadata';";

test.each([
  [/"experimentalDecorators": true/, '{}', { body: '' }],
  [/Install reflect-metadata and import it/, LEGACY, {}],
  [
    /"emitDecoratorMetadata".*tsx never emit.*@MessageBody\(0, Type\).*useConstructorUtils/,
    LEGACY,
    { head: REFLECT },
  ],
  [
    /no recorded type.*validate: false/,
    LEGACY,
    { head: REFLECT, options: '{ validate: true, useConstructorUtils: false }' },
  ],
  [/^fine$/, LEGACY, { options: '{ useConstructorUtils: false }' }],
  [/^fine$/, LEGACY, { body: '@MessageBody(0, Move) _it: Move' }],
])('tsx: %s', async (message, tsconfig, parts) => {
  const run = project({ 'tsconfig.json': tsconfig, 'main.ts': program(parts) }, PEERS);
  expect(await run('--import', 'tsx', 'main.ts')).toMatch(message);
});

test.each([
  [/needs class-transformer\. Install it/, {}],
  [/install class-validator/, { options: '{ validate: true }' }],
  [/^fine$/, { body: '@MessageBody() _it: any' }],
])('tsc, with reflect-metadata alone: %s', async (message, parts) => {
  const options = {
    ...JSON.parse(LEGACY).compilerOptions,
    module: ts.ModuleKind.CommonJS,
    target: ts.ScriptTarget.ES2022,
  };
  const main = ts.transpile(program({ head: REFLECT, ...parts }), options);
  expect(await project({ 'main.js': main }, ['reflect-metadata'])('main.js')).toMatch(message);
});

function controller(name: string) {
  return `class C { go() { return '${name}'; } }
    d.OnMessage('${name}')(C.prototype, 'go', Object.getOwnPropertyDescriptor(C.prototype, 'go'));
    d.SocketController()(C);`;
}

const IMPORT = "import * as d from 'socket.io-driver/decorators';";
const MODULES = {
  'c/a.cjs': `const d = require('socket.io-driver/decorators'); ${controller('a')} module.exports = C;`,
  'c/b.mjs': `${IMPORT} ${controller('b')} export default C;`,
  'c/b.d.ts': 'export default class C {}',
  'c/late/c.mjs': `${IMPORT} await null; ${controller('c')} export { C };`,
};

function server(controllers: string) {
  const main = `${IMPORT}
    import { createServer } from 'node:http';
    import { io as connect } from 'socket.io-client';
    const http = createServer();
    d.createSocketServer(http, { controllers: ${controllers} });
    await new Promise((resolve) => http.listen(0, '127.0.0.1', resolve));
    const socket = connect('http://127.0.0.1:' + http.address().port);
    const answers = await Promise.all(['a', 'b', 'c'].map((event) => socket.emitWithAck(event)));
    console.log(answers.map((it) => it.error?.code ?? it).join());
    process.exit();`;
  return project({ ...MODULES, 'main.mjs': main })('main.mjs');
}

test('a glob loads CommonJS and ES modules', async () => {
  expect(await server("['c/*']")).toBe('a,b,NOT_FOUND');
});

test('a module with top-level await needs importClasses, and the error says so', async () => {
  await expect(server("['c/**']")).rejects.toThrow(/c\.mjs is an ES module.*await importClasses/);
  expect(await server("await d.importClasses('c/**')")).toBe('a,b,c');
});

test('the root entry loads nothing of the decorators', async () => {
  const loaded = (entry) =>
    `require('${entry}'); Object.keys(require.cache).some((it) => /decorators|tinyglobby/.test(it))`;
  const run = project({});
  expect(await run('-p', `String(eval(${JSON.stringify(loaded('socket.io-driver'))}))`)).toBe(
    'false',
  );
  expect(
    await run('-p', `String(eval(${JSON.stringify(loaded('socket.io-driver/decorators'))}))`),
  ).toBe('true');
});
