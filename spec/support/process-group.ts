import { spawn, type SpawnOptions } from 'node:child_process';
import { watch } from '../examples/launch';
import { afterTest } from './loopback';

/** A process, or a group, can be gone before any event says so. */
export function killIfRunning(pid: number, signal: NodeJS.Signals) {
  try {
    process.kill(pid, signal);
  } catch (error: any) {
    if (error.code !== 'ESRCH') throw error;
  }
}

/** Runs a command until the test ends, in a process group that holds all it starts. */
export function startGroup(command: string, args: string[], options: SpawnOptions) {
  const program = watch(spawn(command, args, { ...options, detached: true }));
  let hasEnded = false;
  void program.ended.then(() => (hasEnded = true));

  function stopGroup(signal: NodeJS.Signals = 'SIGKILL') {
    if (!hasEnded) killIfRunning(-program.child.pid!, signal);
    return program.ended;
  }

  afterTest(stopGroup);
  return { ...program, stopGroup };
}
