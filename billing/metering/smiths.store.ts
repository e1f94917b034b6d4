import type { Queryable } from '../../platform/database/database.js';
import { type Scoped, sql, wanted } from '../../platform/database/sql.js';
import type { Smith } from './smith.rules.js';

/** The `limit` keeps this an index lookup for each id, whatever the planner believes of the table. */
export const findSmiths = (db: Queryable, ids: readonly Scoped[]): Promise<Smith[]> =>
  db.query(sql`
    select smith.* from ${wanted(ids)}, lateral (
      select * from smiths where organization_id = wanted.organization_id and id = wanted.id
      order by id limit 1) as smith`);
