import { type Book, emit } from '../ledger/book.rules.js';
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
  const wasLow = wallet.isLow;
  wallet.isLow = available < wallet.reloadThreshold;
  if (wallet.isLow && !wasLow && wallet.billingMode === 'prepaid')
    emit(book, 'credit.low', viewBalance(wallet, book.now));
  if (available <= 0n && availableBefore > 0n) markExhausted(book);
  if (available > 0n && available > availableBefore) wallet.isExhausted = false;
}
