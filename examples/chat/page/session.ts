import type { Session } from '../model';

// Each tab has its own, so that two tabs can be two people.
export function loadSession(): Session | null {
  return JSON.parse(sessionStorage.getItem('session') ?? 'null');
}

export function saveSession(session: Session | null): void {
  sessionStorage.setItem('session', JSON.stringify(session));
}

function post(path: string, body: object): Promise<Response> {
  const headers = { 'Content-Type': 'application/json' };
  return fetch(`/api/${path}`, { method: 'POST', headers, body: JSON.stringify(body) });
}

export async function signIn(name: string): Promise<Session> {
  const response = await post('sign-in', { name });
  const body = await response.json();
  if (!response.ok) throw new Error(body.error);
  return body;
}

/** A short-lived token. Once the session is over there is none, and the server refuses the socket. */
export async function fetchToken({ refreshToken }: Session): Promise<{ token?: string }> {
  const response = await post('token', { refreshToken });
  if (response.status === 401) return {};
  if (!response.ok) throw new Error(`No token: the server answered ${response.status}`);
  return response.json();
}
