import type { Queryable } from '../../platform/database/database.js';
import { insertInto, json, type Sql, sql } from '../../platform/database/sql.js';
import { parseDecimal } from '../../platform/decimal.js';
import { newId } from '../../platform/ids.js';
import type { Bill, Usd } from '../price.rules.js';

/** A completion, and whose wallet or which channel pays for it. */
export type CompletionRef = { id: string } & (
  { organizationId: string; channelId: null } | { organizationId: null; channelId: string }
);

/** The audit tells the gateway's runs from others by this prefix. */
export const newCompletionId = (): string => newId('cmpl');

type StoredBill = Omit<Bill, 'input' | 'output' | 'feePercent'> &
  Record<'input' | 'output' | 'feePercent', string>;

const toBill = (stored: StoredBill | null): Bill | null =>
  stored && {
    ...stored,
    input: parseDecimal(stored.input),
    output: parseDecimal(stored.output),
    feePercent: parseDecimal(stored.feePercent),
  };

export const insertOpenCompletion = (ref: CompletionRef, at: Date, prepaid: Usd = 0n): Sql =>
  insertInto(sql`open_completions`, [{ ...ref, prepaid, seenAt: at }]);

/** Returns the ids of those that are still open. */
export async function saveProgress(
  db: Queryable,
  progress: { id: string; bill: Bill | null }[],
  at: Date,
): Promise<Set<string>> {
  const rows = await db.query<{ id: string }>(sql`
    update open_completions as open set bill = latest.bill, seen_at = ${at}, doubted_at = null
    from jsonb_to_recordset(${json(progress)}) as latest (id text, bill jsonb)
    where open.id = latest.id and not final returning open.id`);
  return new Set(rows.map(({ id }) => id));
}

/** Makes `bill` final unless another already is, and returns the one that is. Undefined if the completion is closed. */
export async function finalizeBill(
  db: Queryable,
  id: string,
  bill: Bill | null,
): Promise<Bill | null | undefined> {
  const row = await db.first<{ bill: StoredBill | null }>(sql`
    update open_completions set bill = case when final then bill else ${json(bill)} end, final = true
    where id = ${id} returning bill`);
  return row && toBill(row.bill);
}

/** Undefined if another has closed it. */
export const deleteOpenCompletion = (db: Queryable, id: string): Promise<{ prepaid: Usd } | undefined> =>
  db.first(sql`delete from open_completions where id = ${id} returning prepaid`);

export const setPrepaid = (db: Queryable, id: string, prepaid: Usd): Promise<object | undefined> =>
  db.first(sql`update open_completions set prepaid = ${prepaid} where id = ${id} returning id`);

export const sumOpenOn = (
  db: Queryable,
  channelId: string,
  exceptId = '',
): Promise<{ count: number; prepaid: Usd }> =>
  db.one(
    sql`select count(*), coalesce(sum(prepaid), 0) as prepaid from open_completions where channel_id = ${channelId} and id <> ${exceptId}`,
  );

export interface OpenCompletion {
  ref: CompletionRef;
  bill: Bill | null;
}

async function findWhere(db: Queryable, condition: Sql): Promise<OpenCompletion[]> {
  const rows = await db.query<CompletionRef & { bill: StoredBill | null }>(sql`
    select id, organization_id, channel_id, bill from open_completions where ${condition}`);
  return rows.map(({ bill, ...ref }) => ({ ref, bill: toBill(bill) }));
}

export const findOpenOn = (db: Queryable, channelId: string): Promise<OpenCompletion[]> =>
  findWhere(db, sql`channel_id = ${channelId}`);

export const doubtUnseenSince = (since: Date, now: Date): Sql =>
  sql`update open_completions set doubted_at = ${now} where seen_at < ${since} and doubted_at is null`;

export const findDoubtedSince = (db: Queryable, since: Date): Promise<OpenCompletion[]> =>
  findWhere(db, sql`doubted_at < ${since}`);
