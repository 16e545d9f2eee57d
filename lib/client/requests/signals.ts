import { getOrMake } from '../../helpers/collections';
import type { Stop } from '../listening';

type Listener = (reason: unknown) => void;

interface Watch {
  listeners: Set<Listener>;
  tellAll: () => void;
}

const watches = new WeakMap<AbortSignal, Watch>();

/** React Native's signals have no `reason`, and it has no `DOMException` to make one of. */
export function abortReasonOfSignal(signal: AbortSignal): unknown {
  if (signal.reason !== undefined) return signal.reason;
  return Object.assign(new Error('This operation was aborted'), { name: 'AbortError' });
}

function startWatching(signal: AbortSignal): Watch {
  const listeners = new Set<Listener>();
  const tellAll = (): void => {
    const reason = abortReasonOfSignal(signal);
    listeners.forEach((listener) => listener(reason));
  };
  signal.addEventListener('abort', tellAll);
  return { listeners, tellAll };
}

/** The signal itself gets one listener for all: it scans its list for each, and Node warns past ten. */
export function onAbort(signal: AbortSignal, listener: Listener): Stop {
  const { listeners, tellAll } = getOrMake(watches, signal, () => startWatching(signal));
  listeners.add(listener);
  return () => {
    if (!listeners.delete(listener) || listeners.size) return;
    watches.delete(signal);
    signal.removeEventListener('abort', tellAll);
  };
}
