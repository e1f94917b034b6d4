import type { Queryable } from '../../platform/database/database.js';
import { type Page, type PageRequest, readPage } from '../../platform/database/page.js';
import { insertInto, type Sql, sql } from '../../platform/database/sql.js';
import type { Usd } from '../price.rules.js';
import type { Payout, PayoutStatus, Transfer } from './earning.rules.js';

export type ChainPayout = Payout & { transfer: Transfer };

export const insertPayout = (payout: Payout): Sql => insertInto(sql`payouts`, [payout]);

export const listPayouts = (db: Queryable, providerId: string, page: PageRequest): Promise<Page<Payout>> =>
  readPage(db, sql`select * from payouts where provider_id = ${providerId}`, page);

export const findPendingPayout = (db: Queryable, providerId: string): Promise<ChainPayout | undefined> =>
  db.first(sql`select * from payouts where provider_id = ${providerId} and status = 'pending'`);

export const findLastChainPayout = (db: Queryable, providerId: string): Promise<ChainPayout | undefined> =>
  db.first(sql`
    select * from payouts where provider_id = ${providerId} and status = 'paid' and transfer is not null
    order by position desc limit 1`);

export const closePayout = (id: string, status: PayoutStatus, at: Date): Sql =>
  sql`update payouts set status = ${status}, closed_at = ${at} where id = ${id} and status = 'pending'`;

/** Those with a payout under way, and those with an address and at least `least` owed on the Tempo rail. */
export async function findProvidersToPay(db: Queryable, least: Usd): Promise<string[]> {
  const rows = await db.query<{ id: string }>(sql`
    select id from providers p
    where exists (select from payouts where provider_id = p.id and status = 'pending')
       or payout_address is not null
          and (select sum(amount - fee) from earning_totals where provider_id = p.id and rail = 'tempo')
              - (select coalesce(sum(amount), 0) from payouts where provider_id = p.id and rail = 'tempo' and status = 'paid')
              >= ${least}
    order by position`);
  return rows.map(({ id }) => id);
}
