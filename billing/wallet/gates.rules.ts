import { formatDecimal } from '../../platform/decimal.js';
import type { Book } from '../ledger/book.rules.js';
import { availableIn } from '../ledger/wallet.rules.js';
import { type Cents, exact } from '../money.js';
import { expectedCredit } from '../payments/autoreload.rules.js';
import { Refusal, type SpendRefusalCode } from '../refusal.js';
import { markExhausted } from './crossings.rules.js';

export interface Spend {
  amount: Cents;
  /** The caller will ask again shortly if a charge that would cover the spend is on its way. */
  mayWait: boolean;
}

/** Not yet a refusal, so it leaves no trace. */
export const AWAITING_CHARGE = 'awaiting_charge';

type SpendRefusal = Refusal<SpendRefusalCode>;

function fundsGate({ wallet, now }: Book, { amount }: Spend): SpendRefusal | undefined {
  const available = availableIn(wallet);
  if (amount <= available) return undefined;
  const detail = `The wallet has ${formatDecimal(available)} cents available, and this needs ${formatDecimal(amount)}.`;
  return new Refusal('insufficient_credits', detail, {
    ...exact('available', available),
    reload_pending: expectedCredit(wallet, now) > 0n,
  });
}

function firstRefusal(book: Book, spend: Spend): SpendRefusal | undefined {
  const { wallet } = book;
  if (!wallet.enforce) return undefined;
  if (wallet.frozen) return new Refusal('frozen', 'The operator has frozen this wallet.');
  return fundsGate(book, spend);
}

/** Puts new spend through the gates, in their order. Returns nothing if it may go ahead. */
export function gate(book: Book, spend: Spend): Refusal | typeof AWAITING_CHARGE | undefined {
  const { wallet } = book;
  const refusal = firstRefusal(book, spend);
  if (!refusal) return undefined;
  const lacksFunds = refusal.code === 'insufficient_credits';
  if (lacksFunds && spend.mayWait && spend.amount <= availableIn(wallet) + expectedCredit(wallet, book.now)) {
    return AWAITING_CHARGE;
  }
  wallet.lastRefusalCode = refusal.code;
  wallet.lastRefusalAt = book.now;
  // One oversized request to a healthy wallet is no sign that its credit has run out.
  if (lacksFunds && (wallet.isLow || availableIn(wallet) <= 0n)) markExhausted(book);
  return refusal;
}
