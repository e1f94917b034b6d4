// What counts under a budget: the totals that are kept for a default's members, and the sums that they begin with.
import type { Queryable } from '../../platform/database/database.js';
import { type Sql, sql, upsert } from '../../platform/database/sql.js';
import { after } from '../../platform/time.js';
import { periodOf } from '../directory/period.rules.js';
import type { Cents } from '../kernel/money.js';
import { type KeptTotals, totalsOf } from '../ledger/limits/default.rules.js';
import { EVERY_MEMBER, type Limit } from '../ledger/limits/limit.rules.js';
import type { BudgetScope } from '../ledger/limits/limit.view.js';
import { HOLDERS } from './holds.store.js';

// The sums are of the scope that the row `member` names.
const spentInSpend = (scope: BudgetScope): Sql => sql`
  select coalesce(sum(counted), 0) from spend
  where organization_id = member.organization_id and scope = ${scope} and scope_id = member.scope_id
    and starts_at >= member.window_start and counted > 0`;

const rollupsIn = (period: Sql): Sql => sql`
  select case member.duration
    when 'monthly' then charged + reversed_earlier when 'weekly' then counted_in_week else counted_in_day end as counted
  from usage_rollups where organization_id = member.organization_id and period = ${period} and smith_id = member.scope_id
    and (member.duration = 'monthly' or last_day >= member.window_start)`;

/** Only the reversal of a debit that an earlier version left undated can take the sum below zero. */
const SPENT_BY_SMITH = sql`
  select greatest(0, sum(counted)) from (
    ${rollupsIn(sql`member.period`)} union all ${rollupsIn(sql`member.next_period`)} and member.next_period is not null) as rollups`;

const heldBy = (scope: BudgetScope): Sql => sql`
  select coalesce(sum(amount), 0) from holds
  where organization_id = member.organization_id and ${HOLDERS[scope]} = member.scope_id
    and closed_at is null and status <> 'pending_approval'`;

const spentBy = (scope: BudgetScope): Sql => (scope === 'smith' ? SPENT_BY_SMITH : spentInSpend(scope));

/** Members of one default. They share its window, which is sent only once. */
export interface Cohort {
  /** As it stands for any of them before anything is counted. */
  budget: Limit;
  ids: string[];
}

function membersOf(cohorts: Cohort[]): Sql {
  const rows = cohorts.map(({ budget, ids }, place) => {
    const { organizationId, id, duration, windowStart, resetsAt } = budget;
    const [period, lastPeriod] = [periodOf(windowStart), periodOf(after(resetsAt, -1))];
    // A week can reach into the next month.
    const next = lastPeriod === period ? null : lastPeriod;
    return {
      place,
      organization_id: organizationId,
      budget_id: id,
      duration,
      window_start: windowStart,
      period,
      next_period: next,
      ids,
    };
  });
  return sql`(
    select * from json_to_recordset(${JSON.stringify(rows)}::json) as cohort (
      place integer, organization_id text, budget_id text, duration text, window_start timestamptz, period text, next_period text, ids text[]),
    unnest(ids) as listed (scope_id)) as member`;
}

/** What a smith has spent in its budget's window. */
export async function countedForSmith(db: Queryable, budget: Limit): Promise<Cents> {
  const { spent } = await db.one<{ spent: Cents }>(
    sql`select (${SPENT_BY_SMITH}) as spent from ${membersOf([{ budget, ids: [budget.scopeId] }])}`,
  );
  return spent;
}

/** A member's kept totals, or with a null `amount` what the rollups and its holds add up to. */
export type MemberTotals = KeptTotals | (Pick<KeptTotals, 'spent' | 'held'> & { amount: null });

/** For each cohort, by the member's id. It is one statement, however many there are. */
export async function findMemberTotals(
  db: Queryable,
  scope: BudgetScope,
  cohorts: Cohort[],
): Promise<Map<Cohort, Map<string, MemberTotals>>> {
  if (cohorts.length === 0) return new Map();
  const rows = await db.query<MemberTotals & { place: number; scopeId: string }>(sql`
    select member.place, member.scope_id, kept.amount, kept.window_start, kept.resets_at, kept.warned, kept.reached,
           coalesce(kept.spent, (${spentBy(scope)})) as spent, coalesce(kept.held, (${heldBy(scope)})) as held
    from ${membersOf(cohorts)} left join lateral (
      select * from member_totals
      where organization_id = member.organization_id and budget_id = member.budget_id and scope_id = member.scope_id
      limit 1) as kept on true`);
  const found = cohorts.map((cohort) => [cohort, new Map<string, MemberTotals>()] as const);
  for (const row of rows) found[row.place]?.[1].set(row.scopeId, row);
  return new Map(found);
}

export const saveMemberTotals = (members: Limit[]): Sql =>
  upsert(sql`member_totals`, sql`organization_id, budget_id, scope_id`, members.map(totalsOf));

/**
 * Forgets the totals that nothing will keep up to date: those of all the members of a default, or those that a
 * member had under the default which its own budget replaces.
 */
export const forgetMemberTotals = ({ organizationId, id, scope, scopeId, duration }: Limit): Sql =>
  scopeId === EVERY_MEMBER
    ? sql`delete from member_totals where organization_id = ${organizationId} and budget_id = ${id}`
    : sql`
      delete from member_totals where organization_id = ${organizationId} and scope_id = ${scopeId} and budget_id = (
        select id from limits
        where organization_id = ${organizationId} and scope = ${scope} and scope_id = ${EVERY_MEMBER} and duration = ${duration})`;
