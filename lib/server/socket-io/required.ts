/** The private members that the driver cannot work without, each with its `typeof`. */
const REQUIRED = {
  Server: { _nsps: 'object', _opts: 'object', _checkNamespace: 'function' },
  Namespace: {
    _createSocket: 'function',
    _doConnect: 'function',
    _remove: 'function',
    _fns: 'object',
    _ids: 'number',
    emitReserved: 'function',
  },
  Socket: {
    packet: 'function',
    _cleanup: 'function',
    _onclose: 'function',
    _onerror: 'function',
    fns: 'object',
    acks: 'object',
    flags: 'object',
  },
  Client: { nsps: 'object' },
};

/** Throws if this version of Socket.IO has renamed or dropped one of them. */
export function requireMembers(kind: keyof typeof REQUIRED, instance: object): void {
  for (const [name, type] of Object.entries(REQUIRED[kind])) {
    if (typeof (instance as Record<string, unknown>)[name] === type) continue;
    throw new Error(
      `socket.io-driver does not support this version of socket.io: its ${kind} has no "${name}"`,
    );
  }
}
