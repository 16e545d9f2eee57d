// Prints the folders of dist, the packages and the built-ins that one entry's own files ask for.
const Module = require('node:module');

const asked = new Set();
const { require: load } = Module.prototype;
const placeOf = (file) => /socket\.io-driver\/dist\/([^/]+)/.exec(file)?.[1];

Module.prototype.require = function (id) {
  if (placeOf(this.filename)) {
    const isOwn = id.startsWith('.');
    asked.add(isOwn ? `./${placeOf(require.resolve(id, { paths: [this.path] }))}` : id);
  }
  return load.call(this, id);
};
require(process.argv[2]);
console.log(JSON.stringify([...new Set([...asked].map((id) => id.replace(/^node:.*/, 'node:*')))]));
