import { and, eq, ne } from 'drizzle-orm';
import { randomBytes } from 'node:crypto';
import type { Card, CardChanges } from '../model';
import type { Database } from './database';
import { boards, cards, members, sessions } from './schema';

export interface Member {
  name: string;
  role: (typeof members.$inferSelect)['role'];
}

export class Queries {
  constructor(private readonly db: Database['db']) {}

  /** The first to enter a board owns it. Someone who has been removed stays so. */
  enter(board: string, name: string): Promise<void> {
    return this.db.transaction(async (tx) => {
      const made = await tx
        .insert(boards)
        .values({ name: board })
        .onConflictDoNothing()
        .returning();
      const role = made.length ? 'owner' : 'member';
      await tx.insert(members).values({ board, name, role }).onConflictDoNothing();
    });
  }

  async newToken(name: string): Promise<string> {
    const token = randomBytes(24).toString('base64url');
    await this.db.insert(sessions).values({ token, name });
    return token;
  }

  async nameOf(token: unknown): Promise<string | undefined> {
    if (typeof token !== 'string' || !/^[\w-]+$/.test(token)) return undefined;
    const [session] = await this.db.select().from(sessions).where(eq(sessions.token, token));
    return session?.name;
  }

  members(board: string, name?: string): Promise<Member[]> {
    const hasName = name === undefined ? undefined : eq(members.name, name);
    return this.db
      .select({ name: members.name, role: members.role })
      .from(members)
      .where(and(eq(members.board, board), ne(members.role, 'removed'), hasName))
      .orderBy(members.name);
  }

  /** Gives nothing for someone who is not a member. */
  async roleOf(board: string, name: string): Promise<Member['role'] | undefined> {
    const [member] = await this.members(board, name);
    return member?.role;
  }

  async removeMember(board: string, name: string): Promise<void> {
    await this.db
      .update(members)
      .set({ role: 'removed' })
      .where(and(eq(members.board, board), eq(members.name, name), eq(members.role, 'member')));
  }

  cards(board: string): Promise<Card[]> {
    const { id, title, lane, position, dueAt } = cards;
    return this.db
      .select({ id, title, lane, position, dueAt })
      .from(cards)
      .where(eq(cards.board, board))
      .orderBy(id);
  }

  async addCard(board: string, card: Card): Promise<void> {
    await this.db
      .insert(cards)
      .values({ ...card, board })
      .onConflictDoNothing();
  }

  /** Tells whether there is such a card. */
  async changeCard(board: string, id: string, changes: CardChanges): Promise<boolean> {
    const changed = await this.db
      .update(cards)
      .set({ ...changes, id })
      .where(and(eq(cards.board, board), eq(cards.id, id)))
      .returning();
    return changed.length > 0;
  }

  async deleteCard(board: string, id: string): Promise<void> {
    await this.db.delete(cards).where(and(eq(cards.board, board), eq(cards.id, id)));
  }
}
