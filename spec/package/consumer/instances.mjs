// Prints what `require` gives of each entry, having checked that `import` gives the same.
import assert from 'node:assert/strict';
import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);
const names = {};

for (const entry of process.argv.slice(2)) {
  const [required, imported] = [require(entry), await import(entry)];
  names[entry] = Object.keys(required).sort();
  for (const name of names[entry]) {
    assert.equal(
      typeof required[name],
      name === 'SocketEventType' ? 'object' : 'function',
      `${entry}: ${name}`,
    );
    assert.equal(imported[name], required[name], `${entry}: ${name}`);
  }
}
assert.equal(
  (await import('socket.io-driver/client')).ControllerError,
  require('socket.io-driver').ControllerError,
);
console.log(JSON.stringify(names));
