// After a change here, `npm run migration` in this package writes the SQL for it.
import {
  bigserial,
  customType,
  doublePrecision,
  pgTable,
  primaryKey,
  text,
  timestamp,
  uuid,
} from 'drizzle-orm/pg-core';
import { LANES } from '../model';

export const sessions = pgTable('sessions', {
  token: text().primaryKey(),
  name: text().notNull(),
});

export const members = pgTable(
  'members',
  {
    board: text().notNull(),
    name: text().notNull(),
    role: text({ enum: ['owner', 'member', 'removed'] }).notNull(),
  },
  ({ board, name }) => [primaryKey({ columns: [board, name] })],
);

export const boards = pgTable('boards', { name: text().primaryKey() });

export const cards = pgTable(
  'cards',
  {
    board: text().notNull(),
    id: uuid().notNull(),
    title: text().notNull(),
    lane: text({ enum: LANES }).notNull(),
    position: doublePrecision().notNull(),
    dueAt: timestamp('due_at', { withTimezone: true }),
  },
  ({ board, id }) => [primaryKey({ columns: [board, id] })],
);

/** Where the Postgres adapter puts a message that is too long for NOTIFY. */
export const attachments = pgTable('socket_io_attachments', {
  id: bigserial({ mode: 'number' }).primaryKey(),
  createdAt: timestamp('created_at', { withTimezone: true }).defaultNow(),
  payload: customType({ dataType: () => 'bytea' })(),
});
