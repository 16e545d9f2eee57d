import type { Call } from './call';

// Handlers start in the order of their calls. While a schema is asynchronous or a context is
// switching, each call takes a turn, and passes it on when its handler starts or it fails.

export function mustTakeTurn({ session, passTurn }: Call): boolean {
  return session.switching !== undefined || (session.turn !== undefined && !passTurn);
}

function takeTurn(call: Call): Promise<void> | undefined {
  const { session } = call;
  const previous = session.turn;
  const passed = new Promise<void>((resolve) => {
    call.passTurn = () => {
      call.passTurn = undefined;
      resolve();
    };
  });
  const turn = Promise.all([previous, passed]).then(() => {
    if (session.turn === turn) session.turn = undefined;
  });
  session.turn = turn;
  return previous;
}

/** Goes on with the value of `prepared`, once the socket's earlier calls have started. */
export async function inTurn<T>(
  call: Call,
  prepared: T | PromiseLike<T>,
  proceed: (value: T) => unknown,
): Promise<unknown> {
  // A call that has ended would never pass its turn on.
  const previous = call.passTurn || call.settled ? undefined : takeTurn(call);
  const [outcome] = await Promise.allSettled([prepared, previous]);
  while (call.session.switching) await call.session.switching;
  try {
    if (outcome.status === 'rejected') throw outcome.reason;
    return proceed(outcome.value);
  } catch (error) {
    call.passTurn?.();
    throw error;
  }
}
