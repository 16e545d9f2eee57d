import { PGlite } from '@electric-sql/pglite';
import { drizzle as onPostgres } from 'drizzle-orm/node-postgres';
import { migrate as migratePostgres } from 'drizzle-orm/node-postgres/migrator';
import type { PgDatabase, PgQueryResultHKT } from 'drizzle-orm/pg-core';
import { drizzle as onPglite } from 'drizzle-orm/pglite';
import { migrate as migratePglite } from 'drizzle-orm/pglite/migrator';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import pg from 'pg';

export interface Database {
  db: PgDatabase<PgQueryResultHKT>;
  /** Only a Postgres server has one. */
  pool?: pg.Pool;
  close(): Promise<void>;
}

const migrationsFolder = fileURLToPath(new URL('../migrations', import.meta.url));

function isRunning(pid: number): boolean {
  try {
    return pid > 0 && pid !== process.pid && process.kill(pid, 0);
  } catch {
    return false;
  }
}

/** PGlite has no lock of its own, and a second process that opens its folder ruins the data. */
function lock(folder: string): void {
  const file = join(folder, 'board.pid');
  if (existsSync(file) && isRunning(Number(readFileSync(file, 'utf8')))) {
    throw new Error(`Another board is using ${folder}. If none is, delete ${file}`);
  }
  mkdirSync(folder, { recursive: true });
  writeFileSync(file, String(process.pid));
  process.on('exit', () => rmSync(file, { force: true }));
}

export async function openPglite(folder: string): Promise<Database> {
  lock(folder);
  const pglite = await PGlite.create(folder);
  const db = onPglite(pglite);
  await migratePglite(db, { migrationsFolder });
  return { db, close: () => pglite.close() };
}

export async function openPostgres(connectionString: string): Promise<Database> {
  const pool = new pg.Pool({ connectionString });
  pool.on('error', (error) => console.error(`Postgres: ${error.message}`));

  // Nodes that start together migrate in turn. The lock ends with its connection.
  const connection = await pool.connect();
  try {
    await connection.query("select pg_advisory_lock(hashtext('board migrations'))");
    await migratePostgres(onPostgres(connection), { migrationsFolder });
  } finally {
    connection.release(true);
  }
  return { db: onPostgres(pool), pool, close: () => pool.end() };
}
