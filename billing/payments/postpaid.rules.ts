// Paying afterwards. Debt is a negative balance; these rules say how much of it is asked for, and when.
import { max, min } from '../../platform/decimal.js';
import { earliest, startOfMonth } from '../../platform/time.js';
import { chargeStep, stripeMinimum } from '../accounts/currency.rules.js';
import type { Book } from '../ledger/book.rules.js';
import type { Wallet } from '../ledger/wallet.rules.js';
import { type Cents, MAX_CHARGE } from '../money.js';

export const debtIn = (wallet: Wallet): Cents => max(0n, -wallet.balance);

/** The debt that no invoice asks for yet. */
export const unbilledIn = (wallet: Wallet): Cents => max(0n, debtIn(wallet) - wallet.invoicedDebt);

/** The whole cents of `debt`, or nothing if Stripe would find them too few. The rest is carried. */
function chargeableOf(debt: Cents, currency: string): Cents {
  const whole = debt - (debt % chargeStep(currency));
  return whole >= stripeMinimum(currency) ? whole : 0n;
}

/** What one charge of the card would collect now. Disputed debt is collected only when a person asks. */
export function collectibleIn(wallet: Wallet, isRequested = false): Cents {
  const debt = debtIn(wallet) - (isRequested ? 0n : wallet.disputedDebt);
  return chargeableOf(min(debt, MAX_CHARGE), wallet.currency);
}

/** Has the debt collected now, though it may be below the threshold. */
export function hastenCollection({ wallet, now }: Book): void {
  if (collectibleIn(wallet) > 0n) wallet.collectAt = earliest([wallet.collectAt, now]);
}

/** Keeps what the wallet notes about its debt true after any change of the balance. */
export function trackDebt({ wallet, now }: Book): void {
  // Credit of any kind has paid some of it.
  if (wallet.disputedDebt > 0n && wallet.disputedDebt > debtIn(wallet)) {
    wallet.disputedDebt = debtIn(wallet);
    liftDispute(wallet);
  }
  if (wallet.billingMode === 'prepaid' || unbilledIn(wallet) === 0n) wallet.collectAt = null;
  else wallet.collectAt ??= startOfMonth(now, 1);
}

/** Ends a dispute's suspension once a payment, a grant or a win has left nothing of its debt to collect. */
export function liftDispute(wallet: Wallet): void {
  if (chargeableOf(min(wallet.disputedDebt, debtIn(wallet)), wallet.currency) > 0n) return;
  wallet.disputedDebt = 0n;
  wallet.isDisputed = false;
}
