import { spawn } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { join } from 'node:path';
import type { Trial } from '../trial';

const SPEC = 'spec/server/connection/model.spec.ts';

/** The unit suite's model of a connection's life, with many more scripts and a seed of its own. */
export async function connectionModel(trial: Trial): Promise<void> {
  const MODEL_RUNS = process.env.MODEL_RUNS ?? (trial.short ? '10' : '1500');
  const MODEL_SEED = process.env.MODEL_SEED ?? String(randomInt(2 ** 31));
  Object.assign(trial.counts, { 'scripts in each mode': MODEL_RUNS, seed: MODEL_SEED });
  const jest = spawn(process.execPath, [require.resolve('jest/bin/jest'), '--runInBand', SPEC], {
    cwd: join(__dirname, '../..'),
    env: { ...process.env, MODEL_RUNS, MODEL_SEED },
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  trial.own({ stop: () => jest.kill() });
  let report = '';
  jest.stderr.on('data', (text) => (report = (report + text).slice(-20_000)));
  const [code] = await once(jest, 'close');
  trial.require(code === 0, `every script keeps the guarantees\n${report}`);
}
