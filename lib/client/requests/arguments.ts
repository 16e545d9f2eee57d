import type { Owner } from './request';

/** The platform's containers of which JSON sees nothing, by `Symbol.toStringTag`. */
const OPAQUE_CLASSES = new Set<unknown>(['FormData', 'URLSearchParams', 'Headers', 'FileList']);

interface Container extends Iterable<unknown> {
  [Symbol.toStringTag]?: string;
  toJSON?: unknown;
}

/**
 * Throws if all that the argument holds would be lost. An empty one passes, since React hands one to
 * any `<form action>`. So does one inside an object, whose other fields may be all that is meant.
 */
function checkContents(argument: unknown): void {
  const container = argument as Container | null | undefined;
  const name = container?.[Symbol.toStringTag];
  if (!container || !OPAQUE_CLASSES.has(name) || container.toJSON) return;
  if (container[Symbol.iterator]?.().next().done !== false) return;
  const remedy = name === 'FileList' ? '[...files]' : 'Object.fromEntries() of it';
  throw new TypeError(`${name} would arrive empty: send ${remedy}`);
}

/** Checks a request's arguments, and has its functions fall silent when their client is disposed of. */
export function prepareArguments(args: unknown[], owner: Owner): unknown[] {
  return args.map((argument) => {
    checkContents(argument);
    if (typeof argument !== 'function') return argument;
    return (...values: unknown[]): unknown => (owner.disposal ? undefined : argument(...values));
  });
}
