import type { Transaction } from '../../platform/database/database.js';
import type { Billing } from '../billing.js';
import { type Book, emit } from '../ledger/book.rules.js';
import { capReopensAt, isReloadDue, nextReloadAt, reloadAmountFor } from './autoreload.rules.js';
import { viewAutoreload } from './autoreload.view.js';
import { recordTopup } from './change-payment.js';
import { loadCapUses } from './payments.store.js';

async function reloadOrCap(book: Book, tx: Transaction): Promise<void> {
  const { wallet, now } = book;
  const uses = await loadCapUses(tx, wallet.organizationId, now);
  const amount = reloadAmountFor(wallet, uses);
  wallet.reloadCappedUntil = amount > 0n ? null : capReopensAt(wallet, uses);
  if (amount > 0n) await recordTopup(book, tx, { kind: 'autoreload', amount });
  else emit(book, 'autoreload.capped', viewAutoreload(wallet, now));
}

/** Decides whether to charge the saved card, and records the charge, in one transaction under the wallet's lock. */
export function reviewWallet(
  { wallets }: Billing,
  organizationId: string,
): Promise<Pick<Book, 'wallet' | 'now'>> {
  return wallets.transact(organizationId, async (book, tx) => {
    if (isReloadDue(book.wallet, book.now)) await reloadOrCap(book, tx);
    // The workflow learns this time from the result, and needs no hint about it.
    book.wallet.dueAt = nextReloadAt(book.wallet, book.now);
    return book;
  });
}
