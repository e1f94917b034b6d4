import type { Queryable } from '../../../platform/database/database.js';
import { type Sql, sql } from '../../../platform/database/sql.js';
import { parseDecimal } from '../../../platform/decimal.js';
import type { Audience, Rate } from './rate.rules.js';

/** In JSON a decimal is a string. */
export type RateRow = Omit<Rate, 'tiers'> & { tiers: { upTo: string | null; cents: string }[] };

export const toRate = (row: RateRow): Rate => ({
  ...row,
  tiers: row.tiers.map(({ upTo, cents }) => ({
    upTo: upTo === null ? null : parseDecimal(upTo),
    cents: parseDecimal(cents),
  })),
});

export const readRates = async (db: Queryable, statement: Sql): Promise<Rate[]> =>
  (await db.query<RateRow>(statement)).map(toRate);

/** The versions of these rates that are in force or scheduled for any of these wallets. Each part has its own index. */
export function findLiveRates(db: Queryable, organizationIds: string[], ids: string[]): Promise<Rate[]> {
  const live = sql`select * from rates where retired is null and id = any(${ids}::text[])`;
  const ofWallets = sql`organization_id = any(${organizationIds}::text[])`;
  // Where no plan has a rate of its own, this spares a second look at each wallet.
  const hasAnyPlanRates = sql`exists (select from rates where retired is null and plan_id is not null)`;
  return readRates(
    db,
    sql`${live} and plan_id is null and organization_id is null
        union all ${live} and ${hasAnyPlanRates}
                  and plan_id = any(array(select distinct plan_id from wallets where ${ofWallets}))
        union all ${live} and ${ofWallets}`,
  );
}

/** These very versions, also if they have been replaced or removed. */
export const findVersions = (
  db: Queryable,
  versions: readonly { rate: string; version: number }[],
): Promise<Rate[]> =>
  readRates(
    db,
    sql`select found.* from (
          select distinct * from unnest(${versions.map(({ rate }) => rate)}::text[],
                                        ${versions.map(({ version }) => version)}::integer[]) as pair (id, version)
        ) as wanted, lateral (select * from rates where id = wanted.id and version = wanted.version limit 1) as found`,
  );

/** As `hasStarted` has it. */
export const started = (now: Date): Sql => sql`(starts_at <= greatest(${now}::timestamptz, created_at))`;

/** The first ids behind `after` that have a version in force for a wallet. */
export async function findIdsInForce(
  db: Queryable,
  { currency, planId, organizationId }: Audience,
  now: Date,
  after: string | undefined,
  limit: number,
): Promise<string[]> {
  const rows = await db.query<Pick<Rate, 'id'>>(sql`
    select distinct id collate "C" as id from rates
    where retired is null and currency = ${currency} and ${started(now)} and id collate "C" > ${after ?? ''}
      and (organization_id = ${organizationId} or plan_id = ${planId} or (plan_id is null and organization_id is null))
    order by 1 limit ${limit}`);
  return rows.map(({ id }) => id);
}
