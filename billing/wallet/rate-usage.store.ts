import { Columns } from '../../platform/database/columns.js';
import type { Queryable } from '../../platform/database/database.js';
import { type Scoped, type Sql, sql, wanted } from '../../platform/database/sql.js';
import type { Period } from '../directory/period.rules.js';
import { started } from '../directory/rates/rates.store.js';
import type { RateUsage } from '../ledger/items.rules.js';
import type { NamedRateUsage } from '../ledger/rate-usage.view.js';

const CHANGES = new Columns<RateUsage>({
  organizationId: 'text',
  rate: 'text',
  period: 'text',
  quantity: 'numeric',
  billed: 'numeric',
  drawn: 'numeric',
});

export const saveRateUsage = (changes: RateUsage[]): Sql => sql`
  insert into rate_usage (${CHANGES.names}) ${CHANGES.select(changes)}
  on conflict (organization_id, rate, period) do update
  set quantity = rate_usage.quantity + excluded.quantity, billed = rate_usage.billed + excluded.billed,
      drawn = rate_usage.drawn + excluded.drawn`;

export type LatestUsage = Pick<RateUsage, 'organizationId' | 'rate' | 'period' | 'billed'>;

/** A wallet's clock never runs backwards, so if it has used a rate this month, this is that month's row. */
export const findLatestUsage = (db: Queryable, rates: readonly Scoped[]): Promise<LatestUsage[]> =>
  db.query(sql`
    select latest.* from ${wanted(rates)}, lateral (
      select organization_id, rate, period, billed from rate_usage
      where organization_id = wanted.organization_id and rate <= wanted.id
      order by rate desc, period desc limit 1) as latest
    where latest.rate = wanted.id`);

/** It may read the whole table, so it is only for the rare change of a removed rate's unit. */
export const wasUsed = async (db: Queryable, rate: string): Promise<boolean> =>
  (await db.first(sql`select rate from rate_usage where rate = ${rate} limit 1`)) !== undefined;

/**
 * Gives the rows of `usage` their rates' names and units. Those are the newest version's that is the organization's
 * own, or else its plan's, or else the general one: never another customer's, nor one that is only scheduled.
 */
export const findNamed = (
  db: Queryable,
  organizationId: string,
  usage: Sql,
  now: Date,
): Promise<NamedRateUsage[]> =>
  db.query(sql`
    select rate, name, unit, quantity, drawn from (${usage}) as usage, wallets w, lateral (
      select name, unit from rates
      where id = usage.rate and currency = w.currency and (organization_id is null or organization_id = w.organization_id)
      order by ${started(now)} desc, retired is null desc, organization_id is not null desc,
               (plan_id = w.plan_id) is true desc, plan_id is null desc, starts_at desc, version desc
      limit 1) as newest
    where w.organization_id = ${organizationId} order by rate collate "C"`);

export const drawnPerRate = (
  db: Queryable,
  organizationId: string,
  period: Period,
  now: Date,
): Promise<NamedRateUsage[]> =>
  findNamed(
    db,
    organizationId,
    sql`select * from rate_usage where organization_id = ${organizationId} and period = ${period}`,
    now,
  );
