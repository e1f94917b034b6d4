import { Columns } from '../../platform/database/columns.js';
import type { Queryable } from '../../platform/database/database.js';
import { type Sql, sql } from '../../platform/database/sql.js';
import type { Cents } from '../kernel/money.js';
import type { Limit } from '../ledger/limits/limit.rules.js';
import type { SpendChange } from '../ledger/limits/spend.rules.js';

const CHANGES = new Columns<SpendChange>({
  organizationId: 'text',
  scope: 'text',
  scopeId: 'text',
  startsAt: 'timestamptz',
  drawn: 'numeric',
  counted: 'numeric',
});

export const saveSpend = (changes: SpendChange[]): Sql => sql`
  insert into spend (${CHANGES.names}) ${CHANGES.select(changes)}
  on conflict (organization_id, scope, scope_id, starts_at) do update
  set drawn = spend.drawn + excluded.drawn, counted = spend.counted + excluded.counted`;

const countedSince = ({ organizationId, scope, scopeId }: Limit, from: Date): Sql => sql`
  spend where organization_id = ${organizationId} and scope = ${scope} and scope_id = ${scopeId}
          and starts_at >= ${from} and counted > 0`;

/** What the limit counts from `from` up to `to`, or up to now. */
export async function countedBetween(db: Queryable, limit: Limit, from: Date, to?: Date): Promise<Cents> {
  const { total } = await db.one<{ total: Cents }>(sql`
    select coalesce(sum(counted), 0) as total from ${countedSince(limit, from)}
    and starts_at < ${to ?? 'infinity'}`);
  return total;
}

/** The time by which the oldest spend in the limit's window adds up to `amount`, if it ever does. */
export async function oldestSpendReaches(
  db: Queryable,
  limit: Limit,
  amount: Cents,
): Promise<Date | undefined> {
  const row = await db.first<{ startsAt: Date }>(sql`
    select starts_at from (
      select starts_at, sum(counted) over (order by starts_at) as total from ${countedSince(limit, limit.windowStart)}
    ) as running where total >= ${amount} order by starts_at limit 1`);
  return row?.startsAt;
}

const drawnByProject = (from: Date, to: Date): Sql => sql`
  spend where organization_id = projects.organization_id and scope = 'project' and scope_id = projects.id
          and starts_at >= ${from} and starts_at < ${to}`;

export interface ProjectDraw {
  id: string;
  name: string;
  drawn: Cents;
  /** Of its monthly budget, or else of the default. */
  budgetAmount: Cents | null;
  budgetAction: Limit['action'] | null;
}

/** Every project, oldest first. The times are whole hours. */
export const drawnPerProject = (
  db: Queryable,
  organizationId: string,
  from: Date,
  to: Date,
): Promise<ProjectDraw[]> =>
  db.query(sql`
    select projects.id, name, (select coalesce(sum(drawn), 0) from ${drawnByProject(from, to)}) as drawn,
           budget.amount as budget_amount, budget.action as budget_action
    from projects left join lateral (
      select amount, action from limits
      where (organization_id, scope, duration) = (projects.organization_id, 'project', 'monthly') and scope_id in (projects.id, '*')
      order by scope_id = '*' limit 1) as budget on true
    where projects.organization_id = ${organizationId} order by projects.position`);

/** Only the hours in which something was drawn. */
export const drawnPerHour = (
  db: Queryable,
  organizationId: string,
  from: Date,
  to: Date,
): Promise<{ startsAt: Date; drawn: Cents }[]> =>
  db.query(sql`
    select starts_at, sum(drawn) as drawn
    from projects, lateral (select starts_at, drawn from ${drawnByProject(from, to)}) as hours
    where organization_id = ${organizationId} group by 1`);
