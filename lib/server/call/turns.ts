import type { Call } from './call';

// Handlers start in the order of their calls. While a schema is asynchronous or a context is
// switching, each call takes a turn, and passes it on when its handler starts or it fails.

export function mustTakeTurn({ caller, holdsTurn }: Call): boolean {
  return caller.switching !== undefined || (caller.calls.turn !== undefined && !holdsTurn);
}

function takeTurn(call: Call): Promise<void> | undefined {
  const { calls } = call.caller;
  const previous = calls.turn;
  const passed = new Promise<void>((resolve) => call.holdTurn(resolve));
  const turn = Promise.all([previous, passed]).then(() => {
    if (calls.turn === turn) calls.turn = undefined;
  });
  calls.turn = turn;
  return previous;
}

/** Goes on with the value of `prepared`, once the socket's earlier calls have started. */
export async function inTurn<T>(
  call: Call,
  prepared: T | PromiseLike<T>,
  proceed: (value: T) => unknown,
): Promise<unknown> {
  // A call that has ended would never pass its turn on.
  const previous = call.holdsTurn || call.hasReturned ? undefined : takeTurn(call);
  const [outcome] = await Promise.allSettled([prepared, previous]);
  while (call.caller.switching) await call.caller.switching;
  try {
    if (outcome.status === 'rejected') throw outcome.reason;
    return proceed(outcome.value);
  } catch (error) {
    call.passTurn();
    throw error;
  }
}
