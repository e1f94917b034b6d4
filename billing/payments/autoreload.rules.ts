import { max, min, sum } from '../../platform/decimal.js';
import { after, DAY_MS, HOUR_MS, later, MINUTE_MS } from '../../platform/time.js';
import { availableIn, type PauseReason, type Wallet } from '../ledger/wallet.rules.js';
import { type Cents, MAX_CHARGE } from '../money.js';
import { isHardDecline } from './decline.rules.js';
import { isAutomatic, type Payment } from './payment.rules.js';

export const CAP_WINDOW_MS = DAY_MS;
const DECLINE_RETRIES_MS = [1 * HOUR_MS, 6 * HOUR_MS, 24 * HOUR_MS];
const DEFAULT_CAP_RELOADS = 10n;
/** After a charge that ended with no fault of the card, so that nothing can make charges follow in a tight loop. */
const BREATHER_MS = MINUTE_MS;

export type Obstacle = PauseReason | 'billing_mode' | 'not_enforced' | 'frozen' | 'no_saved_card';

/** What stops an enabled auto-reload until someone acts. The operator's one switch for all wallets is apart. */
export function obstacleOf(wallet: Wallet): Obstacle | null {
  if (wallet.billingMode !== 'prepaid') return 'billing_mode';
  if (!wallet.enforce) return 'not_enforced';
  if (wallet.frozen) return 'frozen';
  if (wallet.defaultCardId === null) return 'no_saved_card';
  return wallet.reloadPausedReason;
}

export const wantsReload = (wallet: Wallet): boolean =>
  wallet.reloadEnabled && availableIn(wallet) < wallet.reloadThreshold && obstacleOf(wallet) === null;

export const dailyCapOf = (wallet: Wallet): Cents =>
  wallet.reloadDailyCap ?? DEFAULT_CAP_RELOADS * (wallet.reloadAmount ?? 0n);

/** When a reload is next to be decided. A time that has come stays as it is, so it is announced once. */
export function nextReloadAt(wallet: Wallet, now: Date): Date | null {
  if (!wantsReload(wallet) || wallet.context.openCharge) return null;
  const at = later(later(now, wallet.reloadNotBefore), wallet.reloadCappedUntil);
  return at <= now && wallet.dueAt && wallet.dueAt <= now ? wallet.dueAt : at;
}

export function isReloadDue(wallet: Wallet, now: Date): boolean {
  const at = nextReloadAt(wallet, now);
  return wallet.context.automaticCharges && at !== null && at <= now;
}

/** An automatic reload that counts against the cap until `until`. */
export interface CapUse {
  amount: Cents;
  until: Date;
}

/** The smallest multiple of the reload amount that reaches the threshold, cut to the multiples that the cap allows. */
export function reloadAmountFor(wallet: Wallet, uses: CapUse[]): Cents {
  const step = wallet.reloadAmount;
  if (step === null) return 0n;
  const needed = (wallet.reloadThreshold - availableIn(wallet) + step - 1n) / step;
  const allowed = min(dailyCapOf(wallet) - sum(uses.map((use) => use.amount)), MAX_CHARGE) / step;
  return max(0n, min(needed, allowed)) * step;
}

/** The first moment at which the cap has room for a reload again. */
export function capReopensAt(wallet: Wallet, uses: CapUse[]): Date | null {
  const moments = uses.map((use) => use.until).sort((a, b) => a.getTime() - b.getTime());
  return (
    moments.find(
      (moment) =>
        reloadAmountFor(
          wallet,
          uses.filter((use) => use.until > moment),
        ) > 0n,
    ) ?? null
  );
}

/** What a charge that is due or under way should soon add. One that waits for a person is not soon. */
export function expectedCredit(wallet: Wallet, now: Date): Cents {
  const { openCharge } = wallet.context;
  if (openCharge) return openCharge.status === 'pending' ? openCharge.credit : 0n;
  return isReloadDue(wallet, now) ? reloadAmountFor(wallet, []) : 0n;
}

export function forgetDeclines(wallet: Wallet): void {
  wallet.reloadDeclines = 0;
  wallet.reloadNotBefore = null;
  if (wallet.reloadPausedReason) return;
  wallet.reloadError = null;
}

export function resumeReloads(wallet: Wallet): void {
  wallet.reloadPausedReason = null;
  forgetDeclines(wallet);
}

export function postponeReload(wallet: Wallet, now: Date): void {
  wallet.reloadNotBefore = later(after(now, BREATHER_MS), wallet.reloadNotBefore);
}

/** Notes a charge that ended unpaid. Returns the reason if auto-reload has to pause. */
export function noteUnpaidCharge(wallet: Wallet, payment: Payment, now: Date): PauseReason | undefined {
  const { closingReason: reason, error } = payment;
  if (reason === 'unconfirmed' || reason === 'canceled_at_stripe') postponeReload(wallet, now);
  if (reason !== 'declined' && reason !== 'invalid_request' && reason !== 'authentication_expired')
    return undefined;
  // What an earlier card did says nothing about the present one.
  if (payment.cardId !== wallet.defaultCardId || !wallet.reloadEnabled) return undefined;
  const isHard = reason === 'declined' && error !== null && isHardDecline(error);
  // A charge that a person asked for uses up no retry, but a card that is stolen is stolen for all.
  if (!isAutomatic(payment) && !isHard) return undefined;

  wallet.reloadError = error;
  wallet.reloadFailedAt = now;
  if (isHard) return 'hard_decline';
  if (reason !== 'declined') return reason;
  const delayMs = DECLINE_RETRIES_MS[wallet.reloadDeclines];
  wallet.reloadDeclines += 1;
  if (delayMs === undefined) return 'declined';
  wallet.reloadNotBefore = after(now, delayMs);
  return undefined;
}
