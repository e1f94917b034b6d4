import { PG_MIGRATE_LOCK_ID } from 'node-pg-migrate';
import { migrate } from '../../platform/database/migrate.js';
import { withConnection } from '../support/connections.js';
import { createDatabase } from '../support/services.js';
import { eventually } from '../support/wait.js';

// Each try for the lock becomes slow, so that an index build meets one under way.
const SLOW_TRIES = `
  create table notes (id integer);
  create function public.pg_try_advisory_xact_lock(id bigint) returns boolean language sql
    as 'select pg_sleep(1); select pg_catalog.pg_try_advisory_xact_lock(id)'`;
const TRYING = `
  select from pg_stat_activity
  where datname = current_database() and wait_event = 'PgSleep' and query_start > now() - interval '0.5 s'`;

test('a migrate that waits for another does not hold up the index that the other is building', async () => {
  const url = await createDatabase('template0');
  await withConnection(url, async (other) => {
    await other.query(SLOW_TRIES);
    await other.query(`select pg_advisory_lock(${PG_MIGRATE_LOCK_ID})`);
    const waiting = migrate(`${url}?options=${encodeURIComponent('-c search_path=public,pg_catalog')}`);
    await eventually(async () => expect((await other.query(TRYING)).rowCount).toBe(1));

    await other.query(`set statement_timeout = '20 s'`);
    await other.query('create index concurrently on notes (id)');
    await other.query('select pg_advisory_unlock_all()');
    expect(await waiting).toContain('001_accounts');
  });
});
