/** An object with a function of every name, which hands its name and arguments to `call`. */
export function remoteFunctions(call: (name: string, args: unknown[]) => unknown): object {
  const functions = Object.create(null) as Record<string, unknown>;
  return new Proxy(functions, {
    get(_target, name) {
      // With this, `String()` leaves `toString` and `valueOf` alone, which a server may have.
      if (name === Symbol.toPrimitive) return () => '[object Object]';
      // `await` and JSON.stringify look for these two, and must not call the server.
      if (typeof name !== 'string' || name === 'then' || name === 'toJSON') return undefined;
      return (functions[name] ??= (...args: unknown[]) => call(name, args));
    },
  });
}
