import { quote } from '../support/failures';
import { type Outcome, reportOutcome, runHooks } from '../support/hooks';
import type { Program } from '../program/program';
import type { Session } from './session';
import { watch } from '../support/watched-promise';

type Failed = Outcome & { ok: false; hook: string };

export function checkContextName({ contexts }: Program, name: unknown): void {
  if (name === undefined || contexts.has(name as string)) return;
  const known = [...contexts.keys()].join(', ') || 'none';
  const given = typeof name === 'string' ? quote(name) : `named by a value of type ${typeof name}`;
  throw new Error(`No context ${given}. Known: ${known}`);
}

async function runHook(session: Session, hook: 'resume' | 'suspend'): Promise<Failed | undefined> {
  const { contextName, program, socket } = session;
  if (contextName === undefined) return undefined;
  const run = { name: hook, timeout: program.limits.connectTimeout, subject: socket };
  const outcome = await runHooks(program.contexts.get(contextName)![hook], run);
  return outcome.ok ? undefined : { ...outcome, hook };
}

function report(session: Session, failed: Failed | undefined): void {
  if (failed) reportOutcome(failed, session.namespace, failed.hook, session.socket);
}

/** A switch that fails leaves the socket where it was or, if that cannot resume either, in none. */
async function move(session: Session, name: string | undefined): Promise<Failed | undefined> {
  const previous = session.contextName;
  if (name === previous || session.socket.disconnected) return undefined;
  const notSuspended = await runHook(session, 'suspend');
  if (notSuspended) return notSuspended;

  session.contextName = name;
  const notResumed = await runHook(session, 'resume');
  if (!notResumed) return undefined;

  session.contextName = previous;
  const notRestored = await runHook(session, 'resume');
  if (notRestored) session.contextName = undefined;
  report(session, notRestored);
  return notResumed;
}

/** Switches run one at a time, in the order they were asked for, and calls wait for all of them. */
export function switchContext(session: Session, name: string | undefined): Promise<void> {
  let failed: Failed | undefined;
  const run = async (): Promise<void> => {
    checkContextName(session.program, name);
    session.hold();
    const switching = Promise.resolve(session.switching).then(async () => {
      failed = await move(session, name);
      if (session.switching === switching) session.switching = undefined;
    });
    session.switching = switching;
    await switching;
    // The caller goes on first: what it does after `await switchContext()` precedes later calls.
    setImmediate(() => session.release());
    if (failed) throw failed.error;
  };
  return watch(run(), (error) =>
    failed ? report(session, failed) : session.report(error, 'switchContext'),
  );
}

/** Suspends the context of a socket that has disconnected. */
export async function leaveContext(session: Session): Promise<void> {
  await session.switching;
  report(session, await runHook(session, 'suspend'));
}
