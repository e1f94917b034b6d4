import { Columns } from '../../platform/database/columns.js';
import type { Queryable } from '../../platform/database/database.js';
import { type Page, type PageRequest, readPage } from '../../platform/database/page.js';
import { andEquals, NOTHING, type Scoped, type Sql, sql, wanted } from '../../platform/database/sql.js';
import type { Cents } from '../kernel/money.js';
import { type Entry, type EntryKind, sequenceOf } from '../ledger/entry.rules.js';

export interface EntryFilter {
  kind?: EntryKind;
  skipsReservations?: boolean;
  projectId?: string;
  smithId?: string;
  customerId?: string;
  idempotencyKey?: string;
  from?: Date;
  /** Exclusive. */
  to?: Date;
}

const ENTRIES = new Columns<Entry>({
  organizationId: 'text',
  sequence: 'bigint',
  id: 'text',
  kind: 'text',
  amount: 'numeric',
  balanceAfter: 'numeric',
  heldChange: 'numeric',
  heldAfter: 'numeric',
  lotChanges: 'jsonb',
  projectId: 'text',
  smithId: 'text',
  customerId: 'text',
  paymentId: 'text',
  holdId: 'text',
  runId: 'text',
  reversesId: 'text',
  idempotencyKey: 'text',
  description: 'text',
  metadata: 'json',
  items: 'json',
  receiptAvailable: 'numeric',
  receiptCredits: 'numeric',
  receiptBillingMode: 'text',
  effectiveAt: 'timestamptz',
  createdAt: 'timestamptz',
});

export const insertEntries = (entries: Entry[]): Sql =>
  sql`insert into entries (${ENTRIES.names}) ${ENTRIES.select(entries)}`;

export const findDebitsByKey = (db: Queryable, keys: readonly Scoped[]): Promise<Entry[]> =>
  db.query(sql`
    select debit.* from ${wanted(keys)}, lateral (
      select * from entries
      where organization_id = wanted.organization_id and idempotency_key = wanted.id and receipt_billing_mode is not null
      order by idempotency_key limit 1) as debit`);

export const findEntry = (db: Queryable, organizationId: string, id: string): Promise<Entry | undefined> =>
  db.first(sql`
    select * from entries where organization_id = ${organizationId} and sequence = ${sequenceOf(id)} and id = ${id}`);

export async function reversedOf(db: Queryable, entry: Entry): Promise<Cents> {
  const { total } = await db.one<{ total: Cents }>(sql`
    select coalesce(sum(abs(amount)), 0) as total from entries
    where organization_id = ${entry.organizationId} and reverses_id = ${entry.id}`);
  return total;
}

/** Narrows a query on one wallet's entries to those that took effect in a span of time. */
function effectiveBetween(organizationId: string, from?: Date, to?: Date): Sql {
  const firstFrom = (time: Date): Sql => sql`(select first_sequence_from(${organizationId}, ${time}))`;
  return sql`${from ? sql`and sequence >= ${firstFrom(from)}` : NOTHING} ${to ? sql`and sequence < ${firstFrom(to)}` : NOTHING}`;
}

// Debits' keys and other entries' keys have an index each. Naming both halves lets the planner use them.
const withKey = (key: string): Sql => sql`
  and ((idempotency_key = ${key} and receipt_billing_mode is not null)
    or (idempotency_key = ${key} and receipt_billing_mode is null))`;

export const listEntries = (
  db: Queryable,
  organizationId: string,
  filter: EntryFilter,
  page: PageRequest,
): Promise<Page<Entry>> =>
  readPage(
    db,
    sql`select *, sequence as position from entries where organization_id = ${organizationId}
        ${andEquals(sql`kind`, filter.kind)}
        ${filter.skipsReservations ? sql`and kind not in ('hold', 'release')` : NOTHING} ${andEquals(sql`project_id`, filter.projectId)}
        ${andEquals(sql`smith_id`, filter.smithId)} ${andEquals(sql`customer_id`, filter.customerId)}
        ${filter.idempotencyKey === undefined ? NOTHING : withKey(filter.idempotencyKey)}
        ${effectiveBetween(organizationId, filter.from, filter.to)}`,
    page,
    sql`sequence`,
  );
