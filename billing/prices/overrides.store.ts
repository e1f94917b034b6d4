import type { Queryable } from '../../platform/database/database.js';
import { sql } from '../../platform/database/sql.js';
import type { Override } from './price.rules.js';

export const findOverrides = (db: Queryable, models: string[]): Promise<Override[]> =>
  db.query(sql`select * from price_overrides where model = any(${models}::text[])`);
