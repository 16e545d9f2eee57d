// Runs one block of the docs, with the few names that the docs take for granted in scope.
const { readFileSync } = require('node:fs');
const { createServer } = require('node:http');
const { createRequire } = require('node:module');
const { dirname } = require('node:path');

const [file, lineCount] = process.argv.slice(2);
const load = createRequire(file);

async function main() {
  const httpServer = createServer();
  const io = new (load('socket.io').Server)(httpServer, { cleanupEmptyChildNamespaces: true });
  await new Promise((resolve) => httpServer.listen(0, '127.0.0.1', resolve));
  const url = `http://127.0.0.1:${httpServer.address().port}`;
  const connect = (namespace, options) =>
    new Promise((resolve, reject) => {
      const socket = load('socket.io-client').io(url + namespace, { forceNew: true, ...options });
      socket.once('connect', () => resolve(socket)).once('connect_error', reject);
    });
  const { driver } = load('socket.io-driver');
  Object.assign(globalThis, { httpServer, io, url, connect, setupController: driver(io) });

  const printed = new Promise((resolve) => {
    const { log } = console;
    let left = Number(lineCount);
    console.log = (...values) => {
      log(...values);
      if (--left === 0) resolve();
    };
  });
  const AsyncFunction = main.constructor;
  const run = new AsyncFunction('require', 'exports', '__dirname', readFileSync(file, 'utf8'));
  await Promise.all([run(load, {}, dirname(file)), printed]);
  process.stdout.write('', () => process.exit(0));
}

main();
