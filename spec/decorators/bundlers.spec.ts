import { project } from './project';

jest.setTimeout(120_000);

const MAIN = `
  const { fromClass, MessageBody, OnMessage } = require('socket.io-driver/decorators');
  const { testController } = require('socket.io-driver/testing');
  class Move {}
  RULES
  class Game { go(move) { return move; } }
  MessageBody(0, Move)(Game.prototype, 'go', 0);
  OnMessage('go')(Game.prototype, 'go');
  async function main() {
    const client = await (await testController(fromClass(Game, { validate: true }))).connect();
    for (const to of [1, 'x']) {
      const answer = await client.socket.emitWithAck('go', { to, secret: 1 });
      console.log(answer.error?.code ?? JSON.stringify(answer));
    }
  }
  main().catch((error) => console.log(error.message)).finally(() => process.exit());`;

const RULES = `
  require('class-validator').IsInt()(Move.prototype, 'to');
  require('class-transformer').Exclude({ toPlainOnly: true })(Move.prototype, 'secret');`;

const EXTERNAL = ['socket.io', 'socket.io-client'];
const BUILDS = {
  esbuild: `require('esbuild').buildSync({
    entryPoints: ['main.js'], outfile: 'out.js', bundle: true, platform: 'node',
    external: ${JSON.stringify(EXTERNAL)} })`,
  webpack: `require('webpack')({
    entry: './main.js', output: { path: process.cwd(), filename: 'out.js' }, mode: 'none', target: 'node',
    externalsType: 'commonjs', externals: ${JSON.stringify(EXTERNAL)},
  }, (error, stats) => console.log(error ?? stats.toJson().errors.map((it) => it.message).join()))`,
};

describe.each(Object.entries(BUILDS))('%s', (bundler, build) => {
  async function bundleAndRun(rules: string, peers: string[]) {
    const files = { 'main.js': MAIN.replace('RULES', rules), 'build.js': build };
    const run = project(files, [bundler, 'path-to-regexp-6', ...peers]);
    expect(await run('build.js')).toBe('');
    return run('out.js');
  }

  test('bundles the decorators without their optional peers', async () => {
    expect(await bundleAndRun('', [])).toMatch(/install class-validator/);
  });

  test('bundles the peers that are installed', async () => {
    const printed = await bundleAndRun(RULES, ['class-validator', 'class-transformer']);
    expect(printed).toBe('{"to":1}\nINVALID_INPUT');
  });
});
