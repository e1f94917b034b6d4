import type { Transaction } from '../../platform/database/database.js';
import { startOfMonth } from '../../platform/time.js';
import type { Billing } from '../billing.js';
import { closeMonth } from '../invoices/close-period.js';
import { type Book, emit } from '../ledger/book.rules.js';
import type { BillingMode } from '../ledger/wallet.rules.js';
import { capReopensAt, reloadAmountFor } from './autoreload.rules.js';
import { viewAutoreload } from './autoreload.view.js';
import { dropWaitingCharge, recordPayment, recordTopup } from './change-payment.js';
import { loadCapUses } from './payments.store.js';
import { collectibleIn, hastenCollection } from './postpaid.rules.js';
import { isDecisionDue, nextDecisionAt } from './schedule.rules.js';

async function reloadOrCap(book: Book, tx: Transaction): Promise<void> {
  const { wallet, now } = book;
  const uses = await loadCapUses(tx, wallet.organizationId, now);
  const amount = reloadAmountFor(wallet, uses);
  wallet.reloadCappedUntil = amount > 0n ? null : capReopensAt(wallet, uses);
  if (amount > 0n) await recordTopup(book, tx, { kind: 'autoreload', isRequested: false, amount });
  else emit(book, 'autoreload.capped', viewAutoreload(wallet, now));
}

async function collectOrCarry(book: Book, tx: Transaction): Promise<void> {
  const amount = collectibleIn(book.wallet);
  if (amount === 0n) {
    book.wallet.collectAt = startOfMonth(book.now, 1);
    return;
  }
  // Should it fail, the debt is due again whatever its size.
  hastenCollection(book);
  await recordPayment(book, tx, { kind: 'postpaid', isRequested: false, amount });
}

const DECISIONS: Record<BillingMode, (book: Book, tx: Transaction) => Promise<void>> = {
  prepaid: reloadOrCap,
  postpaid: collectOrCarry,
  enterprise: closeMonth,
};

/** Decides whether to ask for money, and records the payment, in one transaction under the wallet's lock. */
export function reviewWallet(
  { wallets }: Billing,
  organizationId: string,
): Promise<Pick<Book, 'wallet' | 'now'>> {
  return wallets.transact(organizationId, async (book, tx) => {
    const { wallet, now } = book;
    // Left to run out, a challenge about a debt that is gone would block collections and then pause them.
    if (wallet.context.openCharge?.kind === 'postpaid' && collectibleIn(wallet, true) === 0n)
      await dropWaitingCharge(book, tx, 'not_needed');
    if (isDecisionDue(wallet, now)) await DECISIONS[wallet.billingMode](book, tx);
    // The workflow learns this time from the result, and needs no hint about it.
    wallet.dueAt = nextDecisionAt(wallet, now);
    return book;
  });
}
