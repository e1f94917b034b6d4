import type { Encryption } from '../encryption.js';
import type { Logger } from '../log.js';
import type { Queryable } from './database.js';
import { type Sql, sql } from './sql.js';

/** Moves a column's secrets, each sealed for its row's `id`, under the current CISTERN_SECRET. */
export async function reseal(
  { db, encryption, log }: { db: Queryable; encryption: Encryption; log: Logger },
  table: Sql,
  column: Sql,
): Promise<void> {
  const stale = await db.query<{ id: string; sealed: string }>(sql`
    select id, ${column} as sealed from ${table} where not starts_with(${column}, ${encryption.currentPrefix})`);
  for (const { id, sealed } of stale) {
    let secret: string;
    try {
      secret = encryption.open(id, sealed);
    } catch (err) {
      log.error({ err }, `The stored secret of ${id} cannot be read`);
      continue;
    }
    await db.query(sql`
      update ${table} set ${column} = ${encryption.seal(id, secret)} where id = ${id} and ${column} = ${sealed}`);
    log.info(`The stored secret of ${id} is now under the current CISTERN_SECRET`);
  }
}
