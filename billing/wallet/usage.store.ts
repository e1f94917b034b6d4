import { Columns } from '../../platform/database/columns.js';
import type { Queryable } from '../../platform/database/database.js';
import { type Page, type PageRequest, readPage } from '../../platform/database/page.js';
import { andEquals, insertInto, type Sql, sql } from '../../platform/database/sql.js';
import { attributedTo, type UsageFilter } from '../directory/usage-filter.store.js';
import type { UsageRecord } from '../ledger/usage.rules.js';
import { type Addition, additionsOf, callsOf, type RecordedCall } from './usage-rows.rules.js';

const ADDITIONS = new Columns<Addition>({
  organizationId: 'text',
  period: 'text',
  smithId: 'text',
  customerId: 'text',
  projectId: 'text',
  model: 'text',
  inputTokens: 'bigint',
  outputTokens: 'bigint',
  cacheReadTokens: 'bigint',
  cacheWriteTokens: 'bigint',
  costUsd: 'numeric',
  charged: 'numeric',
  runsBegun: 'bigint',
  runsServed: 'bigint',
  lastDay: 'timestamptz',
  countedInDay: 'numeric',
  countedInWeek: 'numeric',
  reversedEarlier: 'numeric',
});

const addToRollups = (additions: Addition[]): Sql => sql`
  insert into usage_rollups as rollup (${ADDITIONS.names}, dated)
  select *, charged from (${ADDITIONS.select(additions)}) as additions
  on conflict (organization_id, period, smith_id, customer_id, project_id, model) do update set
    input_tokens = rollup.input_tokens + excluded.input_tokens,
    output_tokens = rollup.output_tokens + excluded.output_tokens,
    cache_read_tokens = rollup.cache_read_tokens + excluded.cache_read_tokens,
    cache_write_tokens = rollup.cache_write_tokens + excluded.cache_write_tokens,
    cost_usd = rollup.cost_usd + excluded.cost_usd,
    charged = rollup.charged + excluded.charged,
    runs_begun = rollup.runs_begun + excluded.runs_begun,
    runs_served = rollup.runs_served + excluded.runs_served,
    last_day = excluded.last_day,
    counted_in_day = excluded.counted_in_day + case when rollup.last_day = excluded.last_day then rollup.counted_in_day else 0 end,
    counted_in_week = excluded.counted_in_week + case
      when rollup.last_day = excluded.last_day or rollup.last_day >= date_trunc('week', excluded.last_day, 'UTC')
      then rollup.counted_in_week else 0 end,
    reversed_earlier = rollup.reversed_earlier + excluded.reversed_earlier,
    dated = rollup.dated + excluded.dated`;

/** At most two statements. They must run under the wallets' locks, which keep them from deadlocking. */
export function saveUsage(records: UsageRecord[]): Sql[] {
  const calls = records.flatMap(callsOf);
  const additions = additionsOf(records);
  return [
    ...(calls.length > 0 ? [insertInto(sql`model_calls`, calls)] : []),
    ...(additions.length > 0 ? [addToRollups(additions)] : []),
  ];
}

export const listModelCalls = (
  db: Queryable,
  filter: UsageFilter & { model?: string; runId?: string },
  page: PageRequest,
): Promise<Page<RecordedCall>> =>
  readPage(
    db,
    sql`select * from model_calls where ${attributedTo(filter)} ${andEquals(sql`period`, filter.period)}
        ${andEquals(sql`model`, filter.model)} ${andEquals(sql`run_id`, filter.runId)}`,
    page,
  );
