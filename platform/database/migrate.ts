import { readdir } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { runner } from 'node-pg-migrate';
import { SetupError } from '../config.js';
import type { Queryable } from './database.js';
import { sql } from './sql.js';

const DIRECTORY = fileURLToPath(new URL('migrations', import.meta.url));
const silent = (): void => undefined;

/** Applies what is missing, all or nothing, and returns the names. Several processes may call it at once. */
export async function migrate(databaseUrl: string): Promise<string[]> {
  const applied = await runner({
    databaseUrl: { connectionString: databaseUrl, connectionTimeoutMillis: 10_000 },
    dir: DIRECTORY,
    direction: 'up',
    migrationsTable: 'migrations',
    singleTransaction: true,
    advisoryLockMode: 'wait',
    logger: { info: silent, warn: silent, error: silent },
  });
  return applied.map((migration) => migration.name);
}

export async function assertMigrated(db: Queryable): Promise<void> {
  const { begun } = await db.one<{ begun: boolean }>(
    sql`select to_regclass('migrations') is not null as begun`,
  );
  const applied = begun ? await db.query<{ name: string }>(sql`select name from migrations`) : [];
  const missing = (await readdir(DIRECTORY))
    .map((file) => file.replace(/\.sql$/, ''))
    .filter((name) => !applied.some((migration) => migration.name === name));
  if (missing.length > 0) {
    throw new SetupError(`The database lacks the migrations ${missing.join(', ')}. Run \`cistern migrate\`.`);
  }
}
