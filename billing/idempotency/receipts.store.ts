import type { Queryable } from '../../platform/database/database.js';
import { insertInto, rowsOf, type Sql, sql } from '../../platform/database/sql.js';
import type { Claim, Receipt } from './claim.rules.js';

/** Makes other transactions with this key wait until this one ends. */
export async function lockKey(db: Queryable, { organizationId, operation, key }: Claim): Promise<void> {
  await db.query(
    sql`select pg_advisory_xact_lock(hashtextextended(${`${organizationId} ${operation} ${key}`}, 0))`,
  );
}

export const findReceipts = (db: Queryable, claims: Claim[]): Promise<Receipt[]> =>
  db.query(sql`
    select receipt.* from ${rowsOf(sql`receipts`, claims)} as claim, lateral (
      select * from receipts
      where organization_id = claim.organization_id and operation = claim.operation and key = claim.key
      order by key limit 1) as receipt`);

export const insertReceipts = (receipts: Receipt[]): Sql =>
  sql`${insertInto(sql`receipts`, receipts)} on conflict do nothing`;
