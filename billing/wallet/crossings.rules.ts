import { type Book, emit, wakeWallet } from '../ledger/book.rules.js';
import { availableIn } from '../ledger/wallet.rules.js';
import type { Cents } from '../money.js';
import { resumeCharges } from '../payments/backoff.rules.js';
import { collectibleIn, trackDebt } from '../payments/postpaid.rules.js';
import { viewBalance } from './balance.view.js';

export function markExhausted(book: Book): void {
  const { wallet } = book;
  if (wallet.isExhausted || wallet.billingMode !== 'prepaid') return;
  wallet.isExhausted = true;
  emit(book, 'credit.exhausted', viewBalance(wallet, book.now));
}

function noteSuspension(book: Book): void {
  const { wallet } = book;
  // However the debt went, there is nothing left whose payment could lift the suspension.
  if (wallet.isDelinquent && collectibleIn(wallet) === 0n) {
    wallet.isDelinquent = false;
    if (wallet.context.openCharge) wakeWallet(book, 'payment_changed');
    if (wallet.chargePausedReason !== 'hard_decline') resumeCharges(wallet);
  }
  const isSuspended = wallet.isDelinquent || wallet.isDisputed;
  if (isSuspended === wallet.isSuspended) return;
  wallet.isSuspended = isSuspended;
  emit(book, isSuspended ? 'wallet.suspended' : 'wallet.resumed', viewBalance(wallet, book.now));
}

/** Fires the events of the lines that the last change crossed. */
export function noteCrossings(book: Book, availableBefore: Cents): void {
  const { wallet } = book;
  trackDebt(book);
  noteSuspension(book);
  const available = availableIn(wallet);
  // Estimates come and go with every run. Holding one exhausts nothing, and freeing one is no recovery.
  const last = book.entries.at(-1);
  const isRun = Boolean(last?.runId);
  if (available > availableBefore && !isRun) {
    wallet.isLow &&= available < wallet.reloadThreshold;
    wallet.isExhausted &&= available <= 0n;
  }
  if (!wallet.isLow && available < wallet.reloadThreshold) {
    wallet.isLow = true;
    if (wallet.billingMode === 'prepaid') emit(book, 'credit.low', viewBalance(wallet, book.now));
  }
  if (available <= 0n && availableBefore > 0n && !(isRun && last?.kind === 'hold')) markExhausted(book);
  // The estimate had taken all that was available, and the run has used it.
  if (isRun && last?.kind === 'debit' && wallet.balance <= 0n) markExhausted(book);
}
