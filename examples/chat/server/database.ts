import Database from 'libsql';
import { randomBytes } from 'node:crypto';
import type { History, Message } from '../model';

const PAGE_SIZE = 100;

// SQLite has one writer at a time, so ids become visible in order, as a feed needs.
const SCHEMA = `
  PRAGMA busy_timeout = 5000;
  PRAGMA journal_mode = WAL;
  CREATE TABLE IF NOT EXISTS messages (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    room TEXT NOT NULL,
    message TEXT NOT NULL
  );
  CREATE INDEX IF NOT EXISTS messages_by_room ON messages (room, id);
  CREATE TABLE IF NOT EXISTS secrets (name TEXT PRIMARY KEY, value TEXT NOT NULL);
`;

interface Row {
  id: number;
  message: string;
}

export interface ChatDatabase {
  history: History;
  /** Signs tokens. It is made once, so that they outlive a restart and hold on every node. */
  secret: string;
  close(): void;
}

export function openDatabase(file: string): ChatDatabase {
  const db = new Database(file);
  db.exec(SCHEMA);
  db.prepare(`INSERT OR IGNORE INTO secrets VALUES ('jwt', ?)`).run(
    randomBytes(32).toString('hex'),
  );
  const secret = db.prepare(`SELECT value FROM secrets WHERE name = 'jwt'`).get();

  const select = 'SELECT id, message FROM messages WHERE room = ?';
  const insert = db.prepare('INSERT INTO messages (room, message) VALUES (?, ?)');
  const next = db.prepare(`${select} AND id > ? ORDER BY id LIMIT ${PAGE_SIZE}`);
  const beforeLatest = db.prepare(`${select} ORDER BY id DESC LIMIT 1 OFFSET ${PAGE_SIZE}`);

  return {
    history: {
      add(room, message) {
        const json = JSON.stringify({ ...message, sentAt: Date.now() });
        return Number(insert.run(room, json).lastInsertRowid);
      },
      after(room, id) {
        const rows = next.all(room, id) as Row[];
        return rows.map((row): Message => ({ ...JSON.parse(row.message), id: row.id }));
      },
      startOf: (room) => (beforeLatest.get(room) as Row | undefined)?.id ?? 0,
    },
    secret: (secret as { value: string }).value,
    close: () => void db.close(),
  };
}
