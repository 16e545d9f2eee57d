import type { Socket } from 'socket.io-client';
import { attempt } from '../helpers/thenable';
import { idleAfter, type Timer } from '../helpers/timers';
import { afterMethods, listen, type Report, type Stop } from './listening';

/** How long after a failure the `auth` function is asked again. */
const AUTH_RETRY_MS = 2000;

type Answer = (credentials: object) => void;
type AuthFunction = (answer: Answer) => unknown;

/** What a socket's `auth` property does, beneath the accessor that is put over it. */
interface AuthProperty {
  read(): unknown;
  /** Present while the socket has a client. */
  guard: ((auth: AuthFunction) => AuthFunction) | undefined;
}

const properties = new WeakMap<Socket, AuthProperty>();

/** Whether the transport is open, and the socket has yet to be admitted to its namespace. */
function isJoining(socket: Socket): boolean {
  return socket.active && !socket.connected && socket.io.engine?.readyState === 'open';
}

/**
 * Socket.IO calls `socket.auth` and ignores its failure, and no event comes before that call. So while
 * the socket is joining, the property gives a guarded function. A socket is changed once, and stays so.
 */
function interceptAuth(socket: Socket): AuthProperty {
  // Another copy of this package may have put its accessor there.
  const earlier = Object.getOwnPropertyDescriptor(socket, 'auth');
  let value: unknown = earlier?.value;
  const property: AuthProperty = {
    read: earlier?.get?.bind(socket) ?? (() => value),
    guard: undefined,
  };
  Object.defineProperty(socket, 'auth', {
    configurable: true,
    enumerable: true,
    get() {
      const auth = property.read();
      if (typeof auth !== 'function' || !property.guard || !isJoining(socket)) return auth;
      return property.guard(auth as AuthFunction);
    },
    set: earlier?.set ?? ((auth: unknown) => void (value = auth)),
  });
  properties.set(socket, property);
  return property;
}

/**
 * Asks a socket's `auth` function, when the socket connects and when `authenticated()` wants a renewal.
 * If the function throws or rejects, that is reported, and it is asked again.
 */
export class Credentials {
  #socket: Socket;
  #report: Report;
  #property: AuthProperty;
  /** Counts the disconnections. An answer is good only for the connection that asked. */
  #connection = 0;
  /** Counts the times that the application has closed the socket. */
  #closings = 0;
  #retryTimer: Timer;
  #isStopped = false;
  #stops: Stop[];

  constructor(socket: Socket, report: Report) {
    this.#socket = socket;
    this.#report = report;
    this.#property = properties.get(socket) ?? interceptAuth(socket);
    this.#property.guard = (auth) => (answer) => this.#join(auth, answer);
    this.#stops = [
      listen(socket, 'auth:renew', (answer: unknown) => this.#renew(answer)),
      listen(socket, 'disconnect', () => this.#connection++),
      afterMethods(socket, (method) => {
        // If it is active, a `disconnect` listener has connected it again, and that attempt stands.
        if (method === 'disconnect' && !socket.active) this.#closings++;
      }),
    ];
  }

  stop(): void {
    this.#isStopped = true;
    this.#property.guard = undefined;
    clearTimeout(this.#retryTimer);
    for (const stop of this.#stops) stop();
  }

  #join(auth: AuthFunction, answer: Answer): void {
    const socket = this.#socket;
    const { engine } = socket.io;
    const closings = this.#closings;
    // A late answer would connect a socket that was closed, or connect it as its previous user.
    const isWanted = (): boolean =>
      isJoining(socket) && socket.io.engine === engine && closings === this.#closings;
    this.#ask(auth, answer, isWanted);
  }

  #renew(answer: unknown): void {
    const auth = this.#property.read();
    // An adapter that replays the event puts an offset where its acknowledgement was.
    if (typeof auth !== 'function' || typeof answer !== 'function') return;
    const connection = this.#connection;
    // On a later connection, the id of this acknowledgement belongs to another question.
    this.#ask(auth as AuthFunction, answer as Answer, () => connection === this.#connection);
  }

  #ask(auth: AuthFunction, answer: Answer, isWanted: () => boolean): void {
    let isAnswered = false;
    const send: Answer = (credentials) => {
      isAnswered = true;
      if (isWanted()) answer(credentials);
    };
    const askAgain = (): void => {
      if (isAnswered || !isWanted()) return;
      // The application may have replaced it meanwhile.
      const latest = this.#property.read();
      if (typeof latest === 'function') this.#ask(latest as AuthFunction, answer, isWanted);
      else send(latest as object);
    };
    const fail = (error: unknown): void => {
      if (!isAnswered && !this.#isStopped && isWanted()) {
        clearTimeout(this.#retryTimer);
        this.#retryTimer = idleAfter(AUTH_RETRY_MS, askAgain);
      }
      this.#report(error);
    };
    void attempt(() => auth.call(this.#socket, send), fail);
  }
}
