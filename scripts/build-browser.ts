import { buildSync } from 'esbuild';
import { resolve } from 'node:path';
import './bundle-console';

interface Bundle {
  entry: string;
  /** Its name in dist/browser/. */
  file: string;
  /** Where a script tag puts the exports. A dotted name adds to what the page already has. */
  global: string;
}

const bundles: Bundle[] = [{ entry: 'lib/rpc/index.ts', file: 'rpc.min.js', global: 'nmsg.rpc' }];

/** Hands `bundle` to CommonJS, or else to the global scope and to an AMD loader if there is one. */
function publish(global: string): string {
  const target = global.split('.').reduce((owner, name, index) => {
    return index ? `(${owner}||={}).${name}` : `${owner}.${name}`;
  }, 'globalThis');
  return (
    'if(typeof module=="object"&&module?.exports)module.exports=bundle;' +
    `else{${target}=bundle;if(typeof define=="function"&&define.amd)define([],()=>bundle)}`
  );
}

for (const { entry, file, global } of bundles) {
  buildSync({
    absWorkingDir: resolve(__dirname, '..'),
    entryPoints: [entry],
    outfile: `dist/browser/${file}`,
    bundle: true,
    minify: true,
    platform: 'browser',
    target: 'es2022',
    format: 'iife',
    globalName: 'bundle',
    banner: { js: '(()=>{' },
    footer: { js: `${publish(global)}})();` },
  });
}

// A bundler cannot shake CommonJS, which makes the client a quarter larger. Node never loads this
// copy, so `require` and `import` still share one ControllerError there.
// The entries share chunks, so that a page has one client, one ControllerError and one pool.
buildSync({
  absWorkingDir: resolve(__dirname, '..'),
  entryPoints: ['client', 'react', 'vue'].map((out) => ({ in: `lib/${out}/index.ts`, out })),
  outdir: 'dist/browser',
  outExtension: { '.js': '.mjs' },
  chunkNames: 'shared-[hash]',
  bundle: true,
  splitting: true,
  platform: 'browser',
  target: 'es2022',
  format: 'esm',
  external: ['react', 'vue', 'socket.io-client'],
});
