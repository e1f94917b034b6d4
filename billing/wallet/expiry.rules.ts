import { max, min } from '../../platform/decimal.js';
import { earliest } from '../../platform/time.js';
import type { Book } from '../ledger/book.rules.js';
import { expire, type Lot } from '../ledger/lots.rules.js';

type Expiring = Lot & { expiresAt: Date };

const expiringLots = (book: Book): Expiring[] =>
  book.lots.filter((lot): lot is Expiring => lot.expiresAt !== null && !lot.lapsed && lot.remaining > 0n);

/** Expiry is a fact of time: each is posted as of its own moment, in order, whenever it is first noticed. */
export function postDueExpiries(book: Book): void {
  const { wallet } = book;
  const due = expiringLots(book)
    .filter((lot) => lot.expiresAt <= book.now)
    .sort((a, b) => a.expiresAt.getTime() - b.expiresAt.getTime() || a.sequence - b.sequence);
  for (const lot of due) {
    const notNeededByHolds = max(0n, wallet.balance - wallet.held);
    expire(book, lot, min(lot.remaining, notNeededByHolds), lot.expiresAt);
  }
}

export const nextExpiryAt = (book: Book): Date | null =>
  earliest(expiringLots(book).map((lot) => lot.expiresAt));
