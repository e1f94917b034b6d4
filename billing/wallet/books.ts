// The two ends of every change to a wallet: opening its book under the lock, and saving it.
import type { Clock } from '../../platform/clock.js';
import type { Transaction } from '../../platform/database/database.js';
import { type Sql, together } from '../../platform/database/sql.js';
import { insertStoredAnswers } from '../kernel/answers.store.js';
import { enqueueHints } from '../kernel/outbox.store.js';
import { type Book, newBook } from '../ledger/book.rules.js';
import type { CardNews } from '../ledger/charging/backoff.rules.js';
import { noteCrossings } from '../ledger/crossings.rules.js';
import { lapsePredatesDispute } from '../ledger/disputes.rules.js';
import { type Expiring, noteNextHoldExpiry, postDueExpiries } from '../ledger/expiry.rules.js';
import type { Hold } from '../ledger/holds.rules.js';
import { isWorthKeeping } from '../ledger/limits/default.rules.js';
import { type Limit, type Scope, scopesOf } from '../ledger/limits/limit.rules.js';
import { inSpendingOrder, type Lot, type UnloadedLots } from '../ledger/lots.rules.js';
import { nextStepAt } from '../ledger/plans/subscription.rules.js';
import { creditLeftIn, type WalletRow } from '../ledger/wallet.rules.js';
import { insertEvents } from './announcing/events.store.js';
import { insertWriteOffs, saveDebts } from './debts.store.js';
import { insertEntries } from './entries.store.js';
import { findExpiringHolds, saveHolds } from './holds.store.js';
import type { ReadAhead } from './limits-ahead.js';
import { saveLimits } from './limits.store.js';
import { loadDisputes } from './load-debts.js';
import { loadLimitsOfScopes } from './load-limits.js';
import { loadPlans } from './load-plans.js';
import { LotCounts } from './lot-counts.js';
import { findNextLotExpiry, insertLots, loadDueLots, loadFirstLots, updateLots } from './lots.store.js';
import { insertValueChanges, savePeriods } from './periods.store.js';
import { saveRateUsage } from './rate-usage.store.js';
import { saveMemberTotals } from './member-totals.store.js';
import { saveRefusals } from './refusals.store.js';
import { saveRuns } from './runs.store.js';
import { saveSpend } from './spend.store.js';
import { saveUsage } from './usage.store.js';
import { loadWallets, lockWallets, saveCardNews, saveOtherChanges, saveTotals } from './wallets.store.js';

export interface OpenBook extends Book {
  /** The wallet as it was read, to tell what changed. */
  readonly loaded: WalletRow;
  /** More expiries are due than one transaction should post, or the plan has changed. Nothing else may be decided in this one. */
  isBehind: boolean;
}

/** By organization. One that does not exist is absent. */
export type Books = Map<string, OpenBook | 'locked_elsewhere'>;

const MAX_EXPIRING_HOLDS = 2000;
/** Expiries of lots that one transaction posts: where other wallets wait for it, and where it is alone. */
export const LOT_EXPIRIES = { shared: 16, alone: 250 };

export interface Opening {
  clock: Clock;
  lotCounts: LotCounts;
}

/** The wallet's next expiry is also a bound on those of the lots that were left out. */
function unloadedOf(wallet: WalletRow, lots: Lot[], count: number): UnloadedLots | undefined {
  const spendable = lots.length < count ? [] : lots.filter((lot) => !lot.lapsed).sort(inSpendingOrder);
  const after = spendable[count - 1];
  return after && { after, expireFrom: wallet.nextExpiryAt };
}

/** Locks and loads the wallets in one round trip. `catchUp` must follow. */
export async function openBooks(
  tx: Transaction,
  { clock, lotCounts }: Opening,
  organizationIds: string[],
  lockWaitMs?: number,
): Promise<Books> {
  const counts = new Map(organizationIds.map((id) => [id, lotCounts.of(id)]));
  const [locked, wallets, lots] = await Promise.all([
    lockWallets(tx, organizationIds, lockWaitMs),
    loadWallets(tx, organizationIds),
    loadFirstLots(tx, [...counts.keys()], [...counts.values()]),
  ]);
  const lotsOf = new Map(organizationIds.map((id): [string, Lot[]] => [id, []]));
  for (const lot of lots) lotsOf.get(lot.organizationId)?.push(lot);

  const now = clock.now();
  const books: Books = new Map();
  for (const wallet of wallets) {
    const id = wallet.organizationId;
    const open = (): OpenBook =>
      Object.assign(newBook(wallet, lotsOf.get(id) ?? [], now), {
        loaded: { ...wallet },
        unloadedLots: unloadedOf(wallet, lotsOf.get(id) ?? [], counts.get(id) ?? 0),
        isBehind: false,
        debts: undefined,
      });
    books.set(id, locked.has(id) ? open() : 'locked_elsewhere');
  }
  return books;
}

const isDue = (time: Date | null | undefined, { now }: Book): boolean => !!time && time <= now;

/** Its grants need its debts, which the caller of `catchUp` loads. */
export const hasPlanStepDue = (book: Book): boolean => isDue(nextStepAt(book.wallet.subscription), book);

/** The next step of a wallet's expiries, of holds and lots together in order of time. */
interface DueExpiries {
  holds: Hold[];
  areMoreHoldsDue: boolean;
  /** Set if more lots are due after this one. */
  lastLot?: Expiring;
}

async function loadLastDueLot(tx: Transaction, book: Book, limit: number): Promise<Expiring | undefined> {
  const { unloadedLots } = book;
  if (!unloadedLots || book.wallet.closedAt || !isDue(unloadedLots.expireFrom, book)) return undefined;
  const [due, nextAt] = await Promise.all([loadDueLots(tx, book, limit + 1), findNextLotExpiry(tx, book)]);
  const next = due[limit];
  unloadedLots.expireFrom = next?.expiresAt ?? nextAt;
  return next && due[limit - 1];
}

async function loadDueExpiries(tx: Transaction, book: OpenBook, lotLimit: number): Promise<DueExpiries> {
  const { wallet } = book;
  const lastLot = await loadLastDueLot(tx, book, lotLimit);
  const until = lastLot?.expiresAt ?? book.now;
  const hasDueHolds = (): boolean => wallet.nextHoldExpiryAt !== null && wallet.nextHoldExpiryAt <= until;
  let holds: Hold[] = [];
  if (hasDueHolds()) {
    const next = await findExpiringHolds(tx, wallet.organizationId, until, MAX_EXPIRING_HOLDS + 1);
    holds = next.filter((hold) => hold.expiresAt <= until).slice(0, MAX_EXPIRING_HOLDS);
    noteNextHoldExpiry(book, next[holds.length]);
  }
  book.isBehind = lastLot !== undefined || hasDueHolds();
  return { holds, areMoreHoldsDue: hasDueHolds(), lastLot };
}

/** What a batch of commands adds to catching up. */
interface Batch {
  scopesFor: (book: Book) => Scope[];
  ahead: ReadAhead;
  /** The lapse of a lease is a debit, which can need more lots than its book has. This hears of that. */
  spoil: (book: OpenBook, error: unknown) => void;
}

/** Loads the limits on the scopes that will be spent in, and posts the expiries that are due. Usually neither needs a query. */
export async function catchUp(
  tx: Transaction,
  books: OpenBook[],
  lotLimit: number,
  batch?: Batch,
): Promise<void> {
  const late = books.filter(
    (book) => isDue(book.wallet.nextExpiryAt, book) || isDue(book.wallet.nextHoldExpiryAt, book),
  );
  await Promise.all(late.filter(hasPlanStepDue).map((book) => loadPlans(tx, book)));
  const dueIn = new Map(
    await Promise.all(late.map(async (book) => [book, await loadDueExpiries(tx, book, lotLimit)] as const)),
  );
  await loadLimitsOfScopes(
    tx,
    books
      .filter((book) => book.wallet.hasLimits)
      .map((book) => [
        book,
        [...(batch?.scopesFor(book) ?? []), ...(dueIn.get(book)?.holds ?? []).flatMap(scopesOf)],
      ]),
    batch?.ahead,
  );
  for (const book of books) {
    const leftBefore = creditLeftIn(book.wallet);
    const due = dueIn.get(book);
    try {
      if (due && lapsePredatesDispute(book.wallet, due.holds)) await loadDisputes(tx, book);
      postDueExpiries(book, due?.holds ?? [], due?.areMoreHoldsDue ?? false, due?.lastLot);
      noteCrossings(book, leftBefore);
      // Rates are read for the plan that is stored, so a new plan is saved before anything is priced.
      if (book.wallet.planId !== book.loaded.planId) book.isBehind = true;
    } catch (error) {
      if (!batch) throw error;
      batch.spoil(book, error);
    }
  }
}

const limitsIn = ({ limits }: Book): Limit[] => ([] as Limit[]).concat(...limits.values());

/** A lot has the sequence of the entry that opened it. */
const isNew = (lot: Lot, { loaded }: OpenBook): boolean => lot.sequence > loaded.sequence;

/** Queues a fixed number of statements, however many wallets and commands there were. */
export function saveBooks(tx: Transaction, books: OpenBook[]): void {
  if (books.length === 0) return;

  const write = <Row>(
    statements: (rows: Row[]) => Sql | Sql[],
    rowsOf: (book: OpenBook) => Iterable<Row>,
  ): Sql[] => {
    const rows: Row[] = [];
    for (const book of books) for (const row of rowsOf(book)) rows.push(row);
    return rows.length > 0 ? [statements(rows)].flat() : [];
  };
  tx.atCommit(
    ...books.flatMap((book) => saveOtherChanges(book.wallet, book.loaded)),
    together([
      ...write(saveTotals, (book) => [book.wallet]),
      ...write(insertEntries, (book) => book.entries),
      ...write(insertLots, (book) => [...book.changedLots].filter((lot) => isNew(lot, book))),
      ...write(updateLots, (book) => [...book.changedLots].filter((lot) => !isNew(lot, book))),
      ...write(saveSpend, (book) => book.spend.values()),
      ...write(saveUsage, (book) => book.usage),
      ...write(saveRateUsage, (book) => book.rateUsage.values()),
      ...write(saveLimits, (book) => limitsIn(book).filter((limit) => !limit.inherited)),
      ...write(saveMemberTotals, (book) =>
        limitsIn(book).filter((limit) => limit.inherited && isWorthKeeping(limit)),
      ),
      ...write(saveRefusals, (book) => book.refusals.values()),
    ]),
    ...write(saveDebts, (book) => book.changedDebts),
    ...write(insertWriteOffs, (book) => book.writeOffs),
    ...write(
      (news: CardNews[]) => news.map(saveCardNews),
      (book) => book.cardNews,
    ),
    ...write(savePeriods, (book) => book.plans?.changedPeriods ?? []),
    ...write(insertValueChanges, (book) => book.plans?.valueChanges ?? []),
    ...write(saveHolds, (book) => book.holds.values()),
    ...write(saveRuns, (book) => book.runs.values()),
    ...write(insertStoredAnswers, (book) => book.answers),
    ...write(insertEvents, (book) => book.events),
    ...write(enqueueHints, (book) => book.hints),
  );
}
