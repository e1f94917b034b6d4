import type { Queryable } from '../../platform/database/database.js';
import { type Page, type PageRequest, readPage } from '../../platform/database/page.js';
import { andEquals, type Sql, sql, upsert } from '../../platform/database/sql.js';
import type { Limit, Scope } from '../ledger/limits/limit.rules.js';

export const findLimits = (db: Queryable, scopes: (Scope & { organizationId: string })[]): Promise<Limit[]> =>
  db.query(sql`
    select limits.* from unnest(
      ${scopes.map((each) => each.organizationId)}::text[], ${scopes.map((each) => each.scope)}::text[],
      ${scopes.map((each) => each.scopeId)}::text[]) as wanted (organization_id, scope, scope_id), lateral (
      select * from limits where organization_id = wanted.organization_id and scope = wanted.scope and scope_id = wanted.scope_id
      order by duration) as limits`);

/** Up to `count` of each organization's. */
export const findFirstLimits = (db: Queryable, organizationIds: string[], count: number): Promise<Limit[]> =>
  db.query(sql`
    select limits.* from unnest(${organizationIds}::text[]) as wanted (organization_id), lateral (
      select * from limits where organization_id = wanted.organization_id
      order by scope, scope_id, duration limit ${count}) as limits`);

export const findBudget = (db: Queryable, organizationId: string, id: string): Promise<Limit | undefined> =>
  db.first(
    sql`select * from limits where organization_id = ${organizationId} and id = ${id} and scope <> 'wallet'`,
  );

export const listBudgets = (
  db: Queryable,
  organizationId: string,
  filter: Partial<Scope>,
  page: PageRequest,
): Promise<Page<Limit>> =>
  readPage(
    db,
    sql`select * from limits where organization_id = ${organizationId} and scope <> 'wallet'
        ${andEquals(sql`scope`, filter.scope)} ${andEquals(sql`scope_id`, filter.scopeId)}`,
    page,
  );

export const saveLimits = (limits: Limit[]): Sql => upsert(sql`limits`, sql`organization_id, id`, limits);

/** Returns whether the organization has another limit. */
export async function deleteLimit(db: Queryable, { organizationId, id }: Limit): Promise<boolean> {
  const other = await db.first(sql`
    with deleted as (delete from limits where organization_id = ${organizationId} and id = ${id})
    select id from limits where organization_id = ${organizationId} and id <> ${id} limit 1`);
  return other !== undefined;
}
