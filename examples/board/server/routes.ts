import express, { type ErrorRequestHandler, type Router } from 'express';
import { ControllerError } from 'socket.io-driver';
import { z } from 'zod';
import type { Session } from '../model';
import type { Boards } from './controller';
import { boardName, cardChanges, cardId, memberName } from './inputs';
import type { Queries } from './queries';

const signInBody = z.object({ name: memberName, board: boardName });
const cardAddress = z.object({ board: boardName, id: cardId });
// The body is JSON, which has no dates.
const cardBody = cardChanges.omit({ dueAt: true }).strict();

const STATUSES: Record<string, number> = { UNAUTHORIZED: 403, NOT_FOUND: 404 };

const refuse: ErrorRequestHandler = (error, _request, response, next) => {
  if (error instanceof z.ZodError) response.status(400).json({ error: z.prettifyError(error) });
  else if (error instanceof ControllerError) {
    response.status(STATUSES[error.code] ?? 400).json({ error: error.message });
  } else if (error.expose) response.status(error.status).json({ error: error.message });
  else next(error);
};

export function routes(db: Queries, { changeCard, enter }: Boards): Router {
  const router = express.Router().use(express.json({ limit: '4kb' }));

  async function requireMember(board: string, name: string | undefined): Promise<void> {
    if (name && (await db.roleOf(board, name))) return;
    throw new ControllerError('UNAUTHORIZED', 'You are not a member of this board');
  }

  // Anyone may take any name. A real application checks a password here.
  router.post('/sign-in', async (request, response) => {
    const { name, board } = signInBody.parse(request.body);
    await enter(board, name);
    await requireMember(board, name);
    response.json({ name, board, token: await db.newToken(name) } satisfies Session);
  });

  router.patch('/boards/:board/cards/:id', async (request, response) => {
    const { board, id } = cardAddress.parse(request.params);
    const token = request.get('Authorization')?.replace(/^Bearer /, '');
    await requireMember(board, await db.nameOf(token));
    await changeCard(board, id, cardBody.parse(request.body));
    response.sendStatus(204);
  });

  return router.use(refuse);
}
