import { readdir, readFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { type MigrationBuilder, PG_MIGRATE_LOCK_ID, runner } from 'node-pg-migrate';
import pg from 'pg';
import { SetupError } from '../config.js';
import type { Queryable } from './database.js';
import { isPooled } from './pooler.js';
import { sql } from './sql.js';

const DIRECTORY = fileURLToPath(new URL('migrations', import.meta.url));
/** Every statement on a table queues behind a migration that waits for it, so this is the longest that spend stalls. */
const LOCK_TIMEOUT_MS = 100;
const RETRY_PAUSE_MS = 1000;
const ATTEMPTS_BETWEEN_REPORTS = 30;
const LOST_RACE_FOR_LOCK = /^(55P03|40P01)$/;
const CONCURRENTLY = /^(create (unique )?|drop )index concurrently /im;
const INDEX_BUILD = /^create (?:unique )?index concurrently if not exists (\w+)\s/i;

export interface MigrateOptions {
  /** Default: Cistern's own. */
  directory?: string;
  onApplied?: (name: string) => void;
  /** Hears now and then that a migration cannot get a lock yet. */
  onBlocked?: (name: string) => void;
}

const silent = (): void => undefined;

const namesIn = async (directory: string): Promise<string[]> =>
  (await readdir(directory)).map((file) => basename(file, '.sql')).sort();

async function withClient<Result>(
  url: string,
  work: (client: pg.Client) => Promise<Result>,
): Promise<Result> {
  const client = new pg.Client({
    connectionString: url,
    application_name: 'cistern migrate',
    connectionTimeoutMillis: 10_000,
    keepAlive: true,
  });
  await client.on('error', silent).connect();
  return work(client).finally(() => client.end());
}

/**
 * The lock belongs to an open transaction, which a pooler keeps on one connection. It is polled for, in a new
 * transaction each time, because the holder's index builds wait for the end of any that they saw running a statement.
 */
async function takeMigrationLock(client: pg.Client): Promise<void> {
  const take = `select where pg_try_advisory_xact_lock(${PG_MIGRATE_LOCK_ID})`;
  for (;;) {
    await client.query(
      'begin isolation level read committed; set local idle_in_transaction_session_timeout = 0',
    );
    if ((await client.query(take)).rowCount === 1) return;
    await client.query('rollback');
    await sleep(100);
  }
}

/** The first schema of the search path, where the tables are made. The record of migrations goes beside them. */
async function prepareSchema(client: pg.Client): Promise<string> {
  const { rows } = await client.query<{ schema: string | null; home: string | null; recorded: boolean }>(`
    select current_schema() as schema,
           (select nspname from pg_class join pg_namespace on pg_namespace.oid = relnamespace
            where pg_class.oid = to_regclass('stripe_cursors')) as home,
           to_regclass(quote_ident(current_schema()) || '.migrations') is not null as recorded`);
  const { schema, home, recorded } = rows[0] ?? {};
  if (!schema) throw new SetupError('its search_path names no schema that exists. Create the schema first');
  if (home && home !== schema) {
    throw new SetupError(
      `its search_path begins with ${schema}, but reaches Cistern's tables in ${home}. Name only one of the two`,
    );
  }
  // Version 1 kept the record in `public`, wherever the tables were.
  if (home && !recorded)
    await client.query(`alter table public.migrations set schema ${pg.escapeIdentifier(schema)}`);
  return schema;
}

/** A build that was cut short leaves an invalid index, which `if not exists` would take for the real one. */
async function buildIndexes(pgm: MigrationBuilder, text: string): Promise<void> {
  pgm.noTransaction();
  const statements = text.replace(/--.*/g, '').split(';');
  for (const statement of statements.map((each) => each.trim()).filter(Boolean)) {
    const index = INDEX_BUILD.exec(statement)?.[1];
    if (!index && !/^drop index concurrently if exists /i.test(statement))
      throw new Error(`A migration that builds indexes concurrently cannot also run: ${statement}`);
    const invalid = 'select from pg_index where indexrelid = to_regclass($1) and not indisvalid';
    if (index && (await pgm.db.select(invalid, [index])).length > 0)
      pgm.sql(`drop index concurrently ${index}`);
    pgm.sql(statement);
  }
}

async function apply(client: pg.Client, schema: string, directory: string, name: string): Promise<void> {
  const path = join(directory, `${name}.sql`);
  const text = await readFile(path, 'utf8');
  const up = async (pgm: MigrationBuilder): Promise<void> => {
    if (CONCURRENTLY.test(text)) return buildIndexes(pgm, text);
    pgm.sql(`set local lock_timeout = ${LOCK_TIMEOUT_MS}; set local statement_timeout = 0`);
    pgm.sql(`${text}\n;`);
  };
  await runner({
    dbClient: client,
    dir: directory,
    migrationLoaderStrategies: [
      {
        extensions: ['.sql'],
        loader: () => Promise.resolve([{ id: path, filePaths: [path], actions: { up } }]),
      },
    ],
    direction: 'up',
    migrationsSchema: schema,
    migrationsTable: 'migrations',
    checkOrder: false,
    noLock: true,
    logger: { info: silent, warn: silent, error: silent },
  });
}

/** Steps back whenever a table is in use, so that it never keeps traffic waiting behind it. */
async function untilUnblocked(
  client: pg.Client,
  attempt: () => Promise<void>,
  report: () => void,
): Promise<void> {
  for (let attempts = 1; ; attempts++) {
    try {
      await attempt();
      return;
    } catch (error) {
      if (!(error instanceof pg.DatabaseError && LOST_RACE_FOR_LOCK.test(error.code ?? ''))) throw error;
    }
    await client.query('rollback');
    if (attempts % ATTEMPTS_BETWEEN_REPORTS === 2) report();
    await sleep(RETRY_PAUSE_MS);
  }
}

async function findMissing(client: pg.Client, schema: string, directory: string): Promise<string[]> {
  const table = `${pg.escapeIdentifier(schema)}.migrations`;
  const { rowCount: begun } = await client.query('select where to_regclass($1) is not null', [table]);
  const applied = begun ? (await client.query<{ name: string }>(`select name from ${table}`)).rows : [];
  return (await namesIn(directory)).filter((name) => !applied.some((migration) => migration.name === name));
}

/**
 * Applies what is missing and returns the names. Each migration commits alone, so that no lock outlasts its own.
 * It is safe under traffic, safe to interrupt, and several processes may call it at once.
 */
export function migrate(
  databaseUrl: string,
  { directory = DIRECTORY, onApplied = silent, onBlocked = silent }: MigrateOptions = {},
): Promise<string[]> {
  return withClient(databaseUrl, async (lockHolder) => {
    await takeMigrationLock(lockHolder);
    return withClient(databaseUrl, async (client) => {
      // An index is built outside any transaction. Behind a pooler, this setting would stay for other clients.
      if (!(await isPooled(client))) await client.query('set statement_timeout = 0; set lock_timeout = 0');
      const schema = await prepareSchema(client);
      const missing = await findMissing(client, schema, directory);
      for (const name of missing) {
        await untilUnblocked(
          client,
          () => apply(client, schema, directory, name),
          () => onBlocked(name),
        );
        onApplied(name);
      }
      return missing;
    });
  });
}

export async function assertMigrated(db: Queryable): Promise<void> {
  const { begun } = await db.one<{ begun: boolean }>(
    sql`select to_regclass('migrations') is not null and to_regclass('stripe_cursors') is not null as begun`,
  );
  const applied = begun ? await db.query<{ name: string }>(sql`select name from migrations`) : [];
  const missing = (await namesIn(DIRECTORY)).filter(
    (name) => !applied.some((migration) => migration.name === name),
  );
  if (missing.length > 0) {
    throw new SetupError(`The database lacks the migrations ${missing.join(', ')}. Run \`cistern migrate\`.`);
  }
}
