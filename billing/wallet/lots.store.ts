import { Columns, updater } from '../../platform/database/columns.js';
import type { Queryable } from '../../platform/database/database.js';
import { type Page, type PageRequest, readPage } from '../../platform/database/page.js';
import { insertInto, type Sql, sql } from '../../platform/database/sql.js';
import type { Cents } from '../kernel/money.js';
import type { Book } from '../ledger/book.rules.js';
import type { Expiring } from '../ledger/expiry.rules.js';
import type { Lot } from '../ledger/lots.rules.js';

/** What was paid for a row of `lots`, also for one from before lots recorded that. */
export const LOT_PAID = sql`coalesce(paid, case when category = 'paid' then amount else 0 end)`;

const COLUMNS = sql`organization_id, sequence, id, entry_id, kind, category, priority, amount, remaining, expired,
  taken_back, settled, forgiven, disputed, disputed_at, ${LOT_PAID} as paid,
  expires_at, lapsed, payment_id, description, created_at, plan_id, plan_period_id, allowance`;

/** For each wallet, the lots that are kept for holds, and then as many of the others as `counts` says, in the order of spending. */
export const loadFirstLots = (db: Queryable, organizationIds: string[], counts: number[]): Promise<Lot[]> =>
  db.query(sql`
    select lot.* from unnest(${organizationIds}::text[], ${counts}::integer[]) as wanted (wallet, count), lateral (
      select ${COLUMNS} from lots where organization_id = wallet and is_open and lapsed = true
      union all
      (select ${COLUMNS} from lots where organization_id = wallet and is_open and lapsed = false
       order by priority, expires_at, category = 'paid', sequence limit count)) as lot`);

export const insertLots = (lots: Lot[]): Sql => insertInto(sql`lots`, lots);

const CHANGING = {
  organizationId: 'text',
  sequence: 'bigint',
  remaining: 'numeric',
  expired: 'numeric',
  takenBack: 'numeric',
  lapsed: 'boolean',
  settled: 'numeric',
  forgiven: 'numeric',
  disputed: 'numeric',
  disputedAt: 'timestamptz',
} as const;

export const updateLots = updater(
  sql`lots`,
  ['organizationId', 'sequence'],
  new Columns<Pick<Lot, keyof typeof CHANGING>>(CHANGING),
);

/** Adds spent lots to a book. Where the book has a lot already, its own copy is the fresher one. */
async function loadInto(db: Queryable, book: Book, select: Sql): Promise<Lot[]> {
  const rows = await db.query<Lot>(select);
  const known = new Map(book.lots.map((lot) => [lot.sequence, lot]));
  for (const stored of rows) if (!known.has(stored.sequence)) book.lots.push(stored);
  return rows.map((stored) => known.get(stored.sequence) ?? stored);
}

const expiringIn = ({ wallet }: Book): Sql =>
  sql`lots where organization_id = ${wallet.organizationId} and is_open and not lapsed and expires_at is not null`;

/** The first lots whose expiry is due, earliest first. */
export const loadDueLots = (db: Queryable, book: Book, limit: number): Promise<Expiring[]> =>
  loadInto(
    db,
    book,
    sql`
    select ${COLUMNS} from ${expiringIn(book)} and expires_at <= ${book.now} order by expires_at, sequence limit ${limit}`,
  ) as Promise<Expiring[]>;

export async function findNextLotExpiry(db: Queryable, book: Book): Promise<Date | null> {
  const next = await db.first<{ expiresAt: Date }>(sql`
    select expires_at from ${expiringIn(book)} and expires_at > ${book.now} order by expires_at limit 1`);
  return next?.expiresAt ?? null;
}

/** As in the index `lots_awaiting_notice`. */
const awaitingNotice = (until: Date): Sql =>
  sql`kind = 'topup' and is_open and not lapsed and not is_expiry_told and expires_at <= ${until}`;

export async function findWalletsToWarn(db: Queryable, until: Date, lotLimit: number): Promise<Set<string>> {
  const lots = await db.query<{ organizationId: string }>(sql`
    select organization_id from lots where ${awaitingNotice(until)} order by expires_at limit ${lotLimit}`);
  return new Set(lots.map((lot) => lot.organizationId));
}

/** The bought lots that expire by `until` and whose owner has not been told. They count as told from here on. */
export function takeLotsToWarnOf(tx: Queryable, book: Book, until: Date, limit: number): Promise<Lot[]> {
  const ofWallet = sql`organization_id = ${book.wallet.organizationId}`;
  return loadInto(
    tx,
    book,
    sql`
    update lots set is_expiry_told = true where ${ofWallet} and sequence = any(array(
      select sequence from lots where ${ofWallet} and ${awaitingNotice(until)} order by expires_at limit ${limit}))
    returning ${COLUMNS}`,
  );
}

/** What is left of bought credit, and of its bonuses, that expires by `until`. */
export const sumExpiringPurchases = (
  db: Queryable,
  organizationId: string,
  until: Date,
): Promise<{ remaining: Cents; firstAt: Date | null; lastAt: Date | null }> =>
  db.one(sql`
    select coalesce(sum(remaining), 0) as remaining, min(expires_at) as first_at, max(expires_at) as last_at from lots
    where organization_id = ${organizationId} and is_open and not lapsed and expires_at <= ${until}
      and kind in ('topup', 'bonus')`);

/** What is left in the plans' lots that expire first, and in all of them. */
export const sumPlanLots = (
  db: Queryable,
  organizationId: string,
): Promise<{ expiresAt: Date | null; remaining: Cents; total: Cents } | undefined> =>
  db.first(sql`
    select expires_at, sum(remaining) as remaining, sum(sum(remaining)) over () as total from lots
    where organization_id = ${organizationId} and is_open and plan_id is not null and not lapsed
    group by expires_at order by expires_at limit 1`);

export const loadLots = (db: Queryable, book: Book, sequences: number[]): Promise<Lot[]> =>
  loadInto(
    db,
    book,
    sql`
    select ${COLUMNS} from lots where organization_id = ${book.wallet.organizationId} and sequence = any(${sequences})`,
  );

/** The first lots with credit left, but for those of these payments. */
export const loadOpenLots = (
  db: Queryable,
  book: Book,
  exceptPaymentIds: string[],
  limit: number,
): Promise<Lot[]> =>
  loadInto(
    db,
    book,
    sql`
    select ${COLUMNS} from lots
    where organization_id = ${book.wallet.organizationId} and is_open and coalesce(payment_id <> all(${exceptPaymentIds}), true)
    order by lapsed, priority, expires_at, category = 'paid', sequence limit ${limit}`,
  );

/** Every lot of each payment that has credit left. */
export const loadBoughtLots = (db: Queryable, book: Book): Promise<Lot[]> =>
  loadInto(
    db,
    book,
    sql`
    ${lotsOf(book)} and payment_id = any(array(
      select payment_id from lots where organization_id = ${book.wallet.organizationId} and is_open and payment_id is not null))`,
  );

export const loadLotsOfPayments = (db: Queryable, book: Book, paymentIds: string[]): Promise<Lot[]> =>
  loadInto(
    db,
    book,
    sql`
    select ${COLUMNS} from lots
    where organization_id = ${book.wallet.organizationId} and payment_id = any(${paymentIds}) order by sequence`,
  );

const lotsOf = ({ wallet }: Book): Sql =>
  sql`select ${COLUMNS} from lots where organization_id = ${wallet.organizationId}`;

export const loadOpenLotsOfPlans = (db: Queryable, book: Book, planIds: string[]): Promise<Lot[]> =>
  loadInto(db, book, sql`${lotsOf(book)} and is_open and plan_id is not null and plan_id = any(${planIds})`);

/** Those that the periods' prices bought. */
export const loadLotsOfPeriods = (db: Queryable, book: Book, periodIds: string[]): Promise<Lot[]> =>
  loadInto(db, book, sql`${lotsOf(book)} and plan_period_id = any(${periodIds}) and category = 'paid'`);

/** One open lot that is not the plan's and has yet to expire, if there is any. */
export const loadForeignExpiringLot = (db: Queryable, book: Book, planId: string): Promise<Lot[]> =>
  loadInto(
    db,
    book,
    sql`
    select ${COLUMNS} from ${expiringIn(book)} and plan_id is distinct from ${planId} order by expires_at desc limit 1`,
  );

/** Enough lots to take `amount` back in, starting with the first that was opened after entry `sequence`. */
export const loadLotsWithRoom = (
  db: Queryable,
  book: Book,
  sequence: number,
  amount: Cents,
): Promise<Lot[]> =>
  loadInto(
    db,
    book,
    sql`
    select ${COLUMNS} from (
      select *, sum(room) over (order by sequence <= ${sequence}, abs(sequence - ${sequence})) - room as room_before
      from lots, lateral (select amount - remaining - expired - taken_back - forgiven as room) as computed
      where organization_id = ${book.wallet.organizationId} and room > 0) as roomy
    where room_before < ${amount} order by room_before`,
  );

export const listLots = (db: Queryable, organizationId: string, page: PageRequest): Promise<Page<Lot>> =>
  readPage(
    db,
    sql`select ${COLUMNS}, sequence as position from lots where organization_id = ${organizationId}`,
    page,
    sql`sequence`,
  );
