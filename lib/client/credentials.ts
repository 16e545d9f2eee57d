import type { Socket } from 'socket.io-client';
import { attempt } from '../helpers/thenable';
import { idleAfter, type Timer } from '../helpers/timers';
import { type Answer, type AuthFunction, authOf, guardAuth, isJoining } from './auth-property';
import { afterMethods, listen, type Report, type Stop } from './listening';

/** How long after a failure the `auth` function is asked again. */
const AUTH_RETRY_MS = 2000;

/**
 * Asks a socket's `auth` function, when the socket connects and when `authenticated()` wants a renewal.
 * If the function throws or rejects, that is reported, and it is asked again.
 */
export class Credentials {
  #socket: Socket;
  #report: Report;
  /** Counts the disconnections. An answer is good only for the connection that asked. */
  #connection = 0;
  /** Counts the times that the application has closed the socket. */
  #closings = 0;
  /** Whether the socket has asked for credentials to join with, and has not sent them. */
  #isOwed = false;
  #retryTimer: Timer;
  #isStopped = false;
  #stops: Stop[];

  constructor(socket: Socket, report: Report) {
    this.#socket = socket;
    this.#report = report;
    this.#stops = [
      guardAuth(socket, (auth, answer) => this.#join(auth, answer)),
      listen(socket, 'auth:renew', (answer: unknown) => this.#renew(answer)),
      listen(socket, 'disconnect', () => {
        this.#connection++;
        this.#isOwed = false;
      }),
      afterMethods(socket, (method) => {
        // If it is active, a `disconnect` listener has connected it again, and that attempt stands.
        if (method === 'disconnect' && !socket.active) this.#closings++;
        if (method === 'connect' && !socket.connected && typeof authOf(socket) !== 'function') {
          this.#isOwed = false;
          clearTimeout(this.#retryTimer);
        }
      }),
    ];
  }

  /**
   * Whether the socket is connected on an earlier request's credentials, perhaps another user's.
   * `socket.disconnect()` does not take back a request whose guards are running.
   */
  get areOutdated(): boolean {
    return this.#isOwed && this.#socket.connected;
  }

  stop(): void {
    this.#isStopped = true;
    clearTimeout(this.#retryTimer);
    for (const stop of this.#stops) stop();
  }

  #join(auth: AuthFunction, answer: Answer): void {
    const socket = this.#socket;
    const { engine } = socket.io;
    const closings = this.#closings;
    this.#isOwed = true;
    clearTimeout(this.#retryTimer);
    const isWanted = (): boolean => {
      // A late answer would connect a socket that was closed, or connect it as its previous user.
      if (socket.io.engine !== engine || closings !== this.#closings) return false;
      // The server meets a second request by closing the connection, and the next one is right.
      return isJoining(socket) || this.areOutdated;
    };
    const send: Answer = (credentials) => {
      if (!socket.connected) this.#isOwed = false;
      answer(credentials);
    };
    this.#ask(auth, send, isWanted);
  }

  #renew(answer: unknown): void {
    const auth = authOf(this.#socket);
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
      const latest = authOf(this.#socket);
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
