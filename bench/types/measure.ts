import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { type Library, programs } from './programs';

/** What `tsc --extendedDiagnostics` reports of one program. */
export interface TypeCheck {
  checkSeconds: number;
  /** The check, and reading the libraries' declarations. */
  totalSeconds: number;
  instantiations: number;
}

/** The folder of the benchmark's packages, whether this file runs from the source or from dist/. */
const bench = __dirname.replace(/([\\/]dist)?[\\/]types$/, '');

/** The version that the library is built with, not the one that came with tRPC. */
const tsc = require.resolve('typescript/bin/tsc', { paths: [dirname(bench)] });

/** A user's settings. The library is read from its built declarations, as a user's compiler would. */
const compilerOptions = {
  strict: true,
  noEmit: true,
  skipLibCheck: true,
  target: 'es2022',
  module: 'preserve',
  types: ['node'],
  paths: {
    'socket.io-driver': [join(dirname(bench), 'dist/index.d.ts')],
    'socket.io-driver/client': [join(dirname(bench), 'dist/client/index.d.ts')],
    // The library's declarations would otherwise load a second copy of each, from its own folder.
    'socket.io': [join(dirname(bench), 'node_modules/socket.io/dist/index.d.ts')],
    'socket.io-client': [
      join(dirname(bench), 'node_modules/socket.io-client/build/esm/index.d.ts'),
    ],
  },
};

function figure(report: string, name: string): number {
  const found = new RegExp(`^${name}:\\s+([\\d.]+)`, 'm').exec(report);
  if (!found) throw new Error(`The compiler reported no "${name}":\n${report}`);
  return Number(found[1]);
}

/** Checks one program in a new process. Throws unless it compiles. */
export function typeCheck(library: Library, methods: number): TypeCheck {
  mkdirSync(join(bench, 'dist'), { recursive: true });
  const folder = mkdtempSync(join(bench, 'dist/types-'));
  try {
    writeFileSync(join(folder, 'app.ts'), programs[library](methods));
    writeFileSync(
      join(folder, 'tsconfig.json'),
      JSON.stringify({ compilerOptions, files: ['app.ts'] }),
    );
    const { status, stdout, error } = spawnSync(
      process.execPath,
      [tsc, '--project', folder, '--extendedDiagnostics'],
      { encoding: 'utf8', timeout: 120_000 },
    );
    if (error) throw error;
    if (status !== 0)
      throw new Error(`${library} with ${methods} methods does not compile:\n${stdout}`);
    return {
      checkSeconds: figure(stdout, 'Check time'),
      totalSeconds: figure(stdout, 'Total time'),
      instantiations: figure(stdout, 'Instantiations'),
    };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** The rounds of each library, by the number of methods. */
export type TypeChecks = Record<number, Record<Library, TypeCheck[]>>;

/** Checks the application with 50 and with 500 methods. The libraries take turns to go first. */
export function measureTypeChecks(rounds: number): TypeChecks {
  const results: TypeChecks = {};
  for (const methods of [50, 500]) {
    const checks = (results[methods] = { driver: [] as TypeCheck[], trpc: [] as TypeCheck[] });
    for (let round = 0; round < rounds; round++) {
      const order: Library[] = round % 2 ? ['trpc', 'driver'] : ['driver', 'trpc'];
      for (const library of order) checks[library].push(typeCheck(library, methods));
    }
  }
  return results;
}
