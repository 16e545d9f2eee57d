import { z } from 'zod';
import { BOARD_PATTERN, LANES, MAX_NAME_LENGTH, MAX_TITLE_LENGTH } from '../model';

// Pasted text may hold a tab, and Postgres cannot store the character NUL.
const line = (max: number): z.ZodString =>
  z
    .string()
    .overwrite((text) => text.replace(/\p{Cc}/gu, ' '))
    .trim()
    .min(1)
    .max(max);

export const boardName = z.string().regex(new RegExp(`^${BOARD_PATTERN}$`));
export const memberName = line(MAX_NAME_LENGTH);
export const cardId = z.uuid();

const fields = z.object({
  title: line(MAX_TITLE_LENGTH),
  lane: z.enum(LANES),
  position: z.number(),
  dueAt: z.date().min(new Date('1970-01-01')).max(new Date('9999-12-31')).nullable(),
});

export const newCard = fields.extend({ id: cardId });
export const cardChanges = fields.partial();
