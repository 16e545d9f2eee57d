import { spawnSync } from 'node:child_process';

/** The cores that this process may use. None where `taskset` is missing. */
function allowedCores(): number[] {
  const { stdout } = spawnSync('taskset', ['-cp', String(process.pid)], { encoding: 'utf8' });
  const list = /: ([\d,-]+)/.exec(stdout ?? '')?.[1];
  return (list?.split(',') ?? []).flatMap((range) => {
    const [from, to = from] = range.split('-').map(Number) as [number, number?];
    return Array.from({ length: to - from + 1 }, (_, index) => from + index);
  });
}

export const cores = allowedCores();

/** A call costs less when the scheduler happens to put both ends on one core, so it gets no say. */
export function pin(pid: number, role: 'server' | 'generator' | 'free'): void {
  const list = String({ server: cores.at(-1), generator: cores[0], free: cores }[role]);
  const { status, stderr } = spawnSync('taskset', ['-acp', list, String(pid)]);
  if (status !== 0) throw new Error(`taskset failed; try --no-pin. ${String(stderr)}`);
}

export function requireOpenFiles(sockets: number, caseName: string): void {
  const report = process.report.getReport() as { userLimits?: { open_files: { soft: unknown } } };
  const limit = report.userLimits?.open_files.soft;
  const needed = sockets + 200;
  if (typeof limit === 'number' && limit < needed) {
    throw new Error(
      `The case "${caseName}" needs ${needed} open files, and the limit is ${limit}. ` +
        `Run \`ulimit -n ${needed}\` first, or leave the case out with --cases.`,
    );
  }
}
