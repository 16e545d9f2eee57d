import { spawn, type SpawnOptions } from 'node:child_process';
import { watch } from '../examples/launch';
import { afterTest } from './loopback';

/** Runs a command until the test ends, in a process group that holds all it starts. */
export function startGroup(command: string, args: string[], options: SpawnOptions) {
  const program = watch(spawn(command, args, { ...options, detached: true }));
  let hasEnded = false;
  void program.ended.then(() => (hasEnded = true));

  function stopGroup(signal: NodeJS.Signals = 'SIGKILL') {
    try {
      if (!hasEnded) process.kill(-program.child.pid!, signal);
    } catch (error: any) {
      // The group is gone a moment before its pipes say so.
      if (error.code !== 'ESRCH') throw error;
    }
    return program.ended;
  }

  afterTest(stopGroup);
  return { ...program, stopGroup };
}
