import express, { type ErrorRequestHandler, type Router } from 'express';
import { jwtVerify, SignJWT } from 'jose';
import { z } from 'zod';
import { MAX_NAME_LENGTH, type Session, type User } from '../model';
import type { Services } from './controllers';

type Purpose = 'socket' | 'refresh';

const SESSION_SECONDS = 12 * 60 * 60;

const signInBody = z.object({ name: z.string().trim().min(1).max(MAX_NAME_LENGTH) });

interface SignIn {
  routes: Router;
  verify: Services['verify'];
  socketToken(user: User, seconds: number): Promise<string>;
}

/** The HTTP routes that give out tokens, and the check of a socket's token. */
export function createSignIn(secret: string, tokenSeconds: number): SignIn {
  const key = new TextEncoder().encode(secret);

  const sign = ({ id, name }: User, purpose: Purpose, seconds: number): Promise<string> =>
    new SignJWT({ name })
      .setProtectedHeader({ alg: 'HS256' })
      .setSubject(id)
      .setAudience(purpose)
      .setExpirationTime(`${seconds}s`)
      .sign(key);

  const check = (token: unknown, audience: Purpose): ReturnType<Services['verify']> =>
    jwtVerify<{ name: string }>(String(token), key, { audience, algorithms: ['HS256'] }).then(
      ({ payload: { sub, name, exp } }) => ({ user: { id: sub!, name }, expiresAt: exp! * 1000 }),
      () => undefined,
    );

  const routes = express.Router().use(express.json({ limit: '4kb' }));

  // Anyone may take any name. A real application checks a password here.
  routes.post('/sign-in', async (request, response) => {
    const name = signInBody.safeParse(request.body).data?.name;
    if (!name) {
      response.status(400).json({ error: `Give a name of 1 to ${MAX_NAME_LENGTH} characters` });
      return;
    }
    const user = { id: name.toLowerCase(), name };
    const session: Session = { user, refreshToken: await sign(user, 'refresh', SESSION_SECONDS) };
    response.json(session);
  });

  routes.post('/token', async (request, response) => {
    const session = await check(request.body?.refreshToken, 'refresh');
    if (session) response.json({ token: await sign(session.user, 'socket', tokenSeconds) });
    else response.status(401).json({ error: 'Sign in again' });
  });

  const refuseBody: ErrorRequestHandler = (error, _request, response, next) => {
    if (error.expose) response.status(error.status).json({ error: error.message });
    else next(error);
  };

  return {
    routes: routes.use(refuseBody),
    verify: (token) => check(token, 'socket'),
    socketToken: (user, seconds) => sign(user, 'socket', seconds),
  };
}
