import { attempt, isThenable } from '../../protocol/thenable';
import { settlesWithin } from '../support/deadline';
import { type Hook, type Outcome, runHooks, whenReady } from '../support/hooks';
import type { Session } from './session';

/** Runs `connected`. `decided` gets its outcome, and `settled` follows when none of it runs any more. */
export function runConnectedHooks(
  { program, socket }: Session,
  decided: (outcome: Outcome) => void,
  settled: () => void,
): void {
  const timeout = program.limits.connectTimeout;
  const run = { name: 'connected', timeout, subject: socket };
  void whenReady(runHooks(program.connected, run), (outcome) => {
    decided(outcome);
    // An overdue hook may still acquire something, so it gets as long again before the clean-up.
    const overdue = !outcome.ok && outcome.overdue;
    void whenReady(overdue && settlesWithin(overdue, timeout), settled);
  });
}

/** Starts all of `hooks`, and returns their promises, none of which rejects. */
export function runEach(
  session: Session,
  hooks: Hook[],
  event: string,
  args: unknown[],
): unknown[] {
  const { socket, namespace } = session;
  return hooks.map(({ run, report }) =>
    attempt(
      () => run.apply(socket, args),
      (error) => report(error, namespace, event, socket),
    ),
  );
}

/** Runs what must come last: `suspend`, then each `disconnected`, even if one before it failed. */
export async function runDisconnectHooks(
  session: Session,
  reason: string,
  done: () => void,
): Promise<void> {
  const leaving = session.leaveContext();
  if (leaving) await leaving;
  for (const hook of session.program.disconnected) {
    const [result] = runEach(session, [hook], 'disconnected', [session.socket, reason]);
    if (isThenable(result)) await result;
  }
  done();
}
