// The floor under Cistern's tables: a debit's writes, batched as Cistern batches them, with nothing read, checked or decided.
import { openDatabase } from '../platform/database/database.js';
import { GroupCommit, type Job } from '../platform/database/group-commit.js';
import { type Sql, sql } from '../platform/database/sql.js';

interface Debit extends Job {
  organizationId: string;
  key: string;
  amount: string;
  answer(): void;
}

/** Each wallet has one lot. `= any` keeps the updates lookups by key. */
const writesOf = (debits: Debit[]): Sql => sql`
  with debits as (
    select wallet, key, amount, row_number() over so_far as nth, sum(amount) over so_far as spent
    from unnest(${debits.map(({ organizationId }) => organizationId)}::text[], ${debits.map(({ key }) => key)}::text[],
                ${debits.map(({ amount }) => amount)}::numeric[]) as given (wallet, key, amount)
    window so_far as (partition by wallet rows unbounded preceding)),
  totals as (select wallet, count(*), sum(amount) as total from debits group by wallet),
  debited as (
    update wallets set balance = balance - total, sequence = sequence + count, changed_at = now()
    from totals where organization_id = any(array[wallet])
    returning wallet, balance + total as balance, sequence - count as sequence),
  drawn as (
    update lots set remaining = remaining - total from totals where organization_id = any(array[wallet])),
  rolled_up as (
    insert into spend (organization_id, scope, scope_id, starts_at, drawn, counted)
    select wallet, scope, scope_id, date_trunc(grain, now()), total, total
    from totals, (values ('wallet', '', 'minute'), ('project', 'default', 'hour')) as scopes (scope, scope_id, grain)
    on conflict (organization_id, scope, scope_id, starts_at) do update
    set drawn = spend.drawn + excluded.drawn, counted = spend.counted + excluded.counted)
  insert into entries (organization_id, sequence, id, kind, amount, balance_after, held_change, held_after, lot_changes,
                       project_id, idempotency_key, receipt_available, receipt_billing_mode, effective_at, created_at)
  select wallet, sequence + nth, 'ent_' || sequence + nth, 'debit', -amount, balance - spent, 0, 0, ('[[1, "-' || amount || '"]]')::jsonb,
         'default', key, balance - spent, 'prepaid', now(), now()
  from debits join debited using (wallet)`;

/** A plan is made once, and scans no table. */
const PLANNER = '-c plan_cache_mode=force_generic_plan -c enable_seqscan=off -c jit=off';

export function writesOnly(
  databaseUrl: string,
): (organizationId: string, key: string, amount: string) => Promise<void> {
  const db = openDatabase(`${databaseUrl}?options=${encodeURIComponent(PLANNER)}`);
  const lane = new GroupCommit<Debit>({
    writers: 1,
    batchSize: 1000,
    async commit(debits) {
      await db.query(writesOf(debits));
      for (const debit of debits) debit.answer();
      return [];
    },
    afterOutage(debits, error) {
      for (const debit of debits) debit.fail(error);
      return [];
    },
  });
  return (organizationId, key, amount) =>
    new Promise((answer, fail) => lane.add({ organizationId, key, amount, size: 1, answer, fail }));
}
