// The two ends of every change to a wallet: opening its book under the lock, and saving it.
import type { Clock } from '../../platform/clock.js';
import type { Transaction } from '../../platform/database/database.js';
import type { Sql } from '../../platform/database/sql.js';
import { newId } from '../../platform/ids.js';
import { later } from '../../platform/time.js';
import { insertEvents } from '../events/events.store.js';
import { type Book, wakeWallet } from '../ledger/book.rules.js';
import { insertEntries } from '../ledger/entries.store.js';
import type { Lot } from '../ledger/lots.rules.js';
import { loadOpenLots, saveLots } from '../ledger/lots.store.js';
import { availableIn, type Wallet, type WalletRow } from '../ledger/wallet.rules.js';
import { enqueueHints } from '../outbox/outbox.store.js';
import { nextReloadAt } from '../payments/autoreload.rules.js';
import { noteCrossings } from './crossings.rules.js';
import { nextExpiryAt, postDueExpiries } from './expiry.rules.js';
import { loadWallets, lockWallets, saveOtherChanges, saveTotals } from './wallets.store.js';

export interface OpenBook extends Book {
  /** The wallet as it was read, to tell what changed. */
  readonly loaded: WalletRow;
}

/** By organization. One that does not exist is absent. */
export type Books = Map<string, OpenBook | 'locked_elsewhere'>;

function openBook(wallet: Wallet, lots: Lot[], time: Date): OpenBook {
  const now = later(time, wallet.changedAt);
  return {
    wallet,
    loaded: { ...wallet },
    now,
    lots,
    changedLots: new Set(),
    entries: [],
    events: [],
    hints: [],
    newId,
  };
}

/** Locks and loads the wallets in one round trip, and posts the expiries that are due. */
export async function openBooks(
  tx: Transaction,
  clock: Clock,
  organizationIds: string[],
  lockWaitMs?: number,
): Promise<Books> {
  const [locked, wallets, lots] = await Promise.all([
    lockWallets(tx, organizationIds, lockWaitMs),
    loadWallets(tx, organizationIds),
    loadOpenLots(tx, organizationIds),
  ]);
  const lotsOf = new Map(organizationIds.map((id): [string, Lot[]] => [id, []]));
  for (const lot of lots) lotsOf.get(lot.organizationId)?.push(lot);

  const now = clock.now();
  const books: Books = new Map();
  for (const wallet of wallets) {
    if (!locked.has(wallet.organizationId)) {
      books.set(wallet.organizationId, 'locked_elsewhere');
      continue;
    }
    const book = openBook(wallet, lotsOf.get(wallet.organizationId) ?? [], now);
    const availableBefore = availableIn(wallet);
    postDueExpiries(book);
    noteCrossings(book, availableBefore);
    books.set(wallet.organizationId, book);
  }
  return books;
}

/** The workflow hears of a wallet only when its next decision moves, so ordinary debits send no signal. */
function schedule(book: Book): void {
  const { wallet } = book;
  const dueAt = nextReloadAt(wallet, book.now);
  if (dueAt && dueAt.getTime() !== wallet.dueAt?.getTime()) wakeWallet(book, 'debited');
  wallet.dueAt = dueAt;
  wallet.nextExpiryAt = nextExpiryAt(book);
  wallet.changedAt = book.now;
}

/** Queues a fixed number of statements, however many wallets and commands there were. */
export function saveBooks(tx: Transaction, books: OpenBook[]): void {
  books.forEach(schedule);
  const write = <Row>(statement: (rows: Row[]) => Sql, rowsOf: (book: OpenBook) => Row[]): void => {
    const rows = books.flatMap(rowsOf);
    if (rows.length > 0) tx.atCommit(statement(rows));
  };
  tx.atCommit(...books.flatMap((book) => saveOtherChanges(book.wallet, book.loaded)));
  write(saveTotals, (book) => [book.wallet]);
  write(insertEntries, (book) => book.entries);
  write(saveLots, (book) => [...book.changedLots]);
  write(insertEvents, (book) => book.events);
  write(enqueueHints, (book) => book.hints);
}
