// The pipeline's steps, shared so that only the way they are chained differs.
import type { Socket } from 'socket.io';
import { z } from 'zod';
import { TOKEN } from '../workload';
import { counts } from './application';

export const messageSchema = z.object({
  id: z.number().int(),
  text: z.string().max(100),
  tags: z.array(z.string()),
});

export function userOf({ handshake }: Pick<Socket, 'handshake'>): { role: string } | undefined {
  return handshake.auth.token === TOKEN ? { role: 'member' } : undefined;
}

type Data = { user?: { role: string }; lastEvent?: string; calls?: number };

export function authorize(data: Data): void {
  counts.middleware++;
  if (data.user?.role !== 'member') throw new Error('Members only');
}

export function audit(data: Data, event: string): void {
  counts.middleware++;
  data.lastEvent = event;
}

export function meter(data: Data): void {
  counts.middleware++;
  data.calls = (data.calls ?? 0) + 1;
}
