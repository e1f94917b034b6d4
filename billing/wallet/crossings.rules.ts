import { type Book, emit } from '../ledger/book.rules.js';
import { availableIn } from '../ledger/wallet.rules.js';
import type { Cents } from '../money.js';
import { viewBalance } from './balance.view.js';

export function markExhausted(book: Book): void {
  const { wallet } = book;
  if (wallet.isExhausted || wallet.billingMode !== 'prepaid') return;
  wallet.isExhausted = true;
  emit(book, 'credit.exhausted', viewBalance(wallet, book.now));
}

/** Fires `credit.low` and `credit.exhausted` if the last change crossed their lines. */
export function noteCrossings(book: Book, availableBefore: Cents): void {
  const { wallet } = book;
  const available = availableIn(wallet);
  const wasLow = wallet.isLow;
  wallet.isLow = available < wallet.reloadThreshold;
  if (wallet.isLow && !wasLow && wallet.billingMode === 'prepaid')
    emit(book, 'credit.low', viewBalance(wallet, book.now));
  if (available <= 0n && availableBefore > 0n) markExhausted(book);
  if (available > 0n && available > availableBefore) wallet.isExhausted = false;
}
