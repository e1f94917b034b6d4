// How a payment moves. Two reads of Stripe can race, so every move is forward, and repeating one changes nothing.
import { type Book, emit } from '../ledger/book.rules.js';
import { addCredit } from '../ledger/lots.rules.js';
import type { PauseReason } from '../ledger/wallet.rules.js';
import type { Links } from '../links.js';
import { forgetDeclines, noteUnpaidCharge } from './autoreload.rules.js';
import { viewAutoreload } from './autoreload.view.js';
import { needsAuthentication } from './decline.rules.js';
import { chargesSavedCard, type ClosingReason, type Intent, type Payment } from './payment.rules.js';
import { viewPayment } from './payment.view.js';
import { scheduleCheck } from './steps.rules.js';

/** A payment with its wallet, both under the wallet's lock. */
export interface Settling {
  book: Book;
  payment: Payment;
  links: Links;
}

const EXPLANATIONS: Record<Exclude<ClosingReason, 'declined' | 'invalid_request'>, string> = {
  authentication_expired: 'The card holder did not authenticate the payment within 72 hours.',
  unconfirmed: 'The payment could not be confirmed in time. Nothing was charged.',
  not_needed: 'The automatic charge was no longer wanted.',
  superseded: 'Another payment took its place.',
  card_changed: 'The default card changed.',
  canceled_at_stripe: 'The payment was canceled at Stripe.',
  stripe_unavailable: 'Stripe could not be reached. Nothing was charged.',
  unavailable: 'No worker could take the payment. Nothing was charged.',
};

/** Keeps the wallet's idea of its open charge true for the rest of the transaction. */
export function trackOpenCharge({ wallet }: Book, payment: Payment): void {
  const { id, kind, status } = payment;
  if (!payment.closedAt && chargesSavedCard(payment))
    wallet.context.openCharge = { id, kind, status, credit: payment.amount + payment.bonus };
  else if (wallet.context.openCharge?.id === id) wallet.context.openCharge = null;
}

export function pauseReloads(book: Book, reason: PauseReason): void {
  const { wallet } = book;
  if (!wallet.reloadEnabled || wallet.reloadPausedReason) return;
  wallet.reloadPausedReason = reason;
  wallet.reloadNotBefore = null;
  emit(book, 'autoreload.paused', viewAutoreload(wallet, book.now));
}

/** Only for a payment that cannot be paid any more: its intent is canceled, or no confirm was ever sent. */
export function closeUnpaid({ book, payment, links }: Settling, fallback: ClosingReason): void {
  const reason = (payment.closingReason ??= fallback);
  const isStripesNo = reason === 'declined' || reason === 'invalid_request';
  if (!isStripesNo)
    payment.error = { code: reason, decline_code: null, advice_code: null, message: EXPLANATIONS[reason] };
  payment.status = isStripesNo ? 'failed' : 'canceled';
  payment.closedAt = book.now;
  trackOpenCharge(book, payment);
  if (isStripesNo || reason === 'authentication_expired')
    emit(book, 'payment.failed', viewPayment(payment, links));
  const pauseReason = chargesSavedCard(payment) && noteUnpaidCharge(book.wallet, payment, book.now);
  if (pauseReason) pauseReloads(book, pauseReason);
}

function credit({ book, payment, links }: Settling, intent: Intent): void {
  const { wallet } = book;
  // Stripe's figure is the money. It differs only if someone edited the intent there.
  if (intent.received < payment.amount + payment.tax) payment.bonus = 0n;
  payment.amount = intent.received - payment.tax;

  const labels = { paymentId: payment.id, idempotencyKey: payment.idempotencyKey };
  addCredit(book, { ...labels, kind: 'topup', category: 'paid', amount: payment.amount });
  if (payment.bonus > 0n)
    addCredit(book, { ...labels, kind: 'bonus', category: 'promotional', amount: payment.bonus });
  wallet.hadTopup = true;
  forgetDeclines(wallet);

  payment.status = 'succeeded';
  payment.closedAt = book.now;
  payment.balanceAfter = wallet.balance;
  payment.error = null;
  payment.closingReason = null;
  trackOpenCharge(book, payment);
  emit(book, 'payment.succeeded', viewPayment(payment, links));
}

function awaitAuthentication({ book, payment, links }: Settling): void {
  if (payment.status !== 'pending') return;
  payment.status = 'requires_action';
  payment.challengedAt = book.now;
  trackOpenCharge(book, payment);
  // The card may have been replaced, or auto-reload switched off, while the confirm was in flight.
  if (payment.cardId !== book.wallet.defaultCardId) payment.closingReason = 'card_changed';
  else if (payment.kind === 'autoreload' && !book.wallet.reloadEnabled) payment.closingReason = 'not_needed';
  else emit(book, 'payment.requires_action', viewPayment(payment, links));
}

/** The one function that settles a payment, whoever learns of the intent's state first. */
export function applyIntent(settling: Settling, intent: Intent): void {
  const { book, payment } = settling;
  if (payment.status === 'succeeded') return;
  if (intent.status !== 'succeeded') {
    const isSpare = payment.paymentIntentId !== null && payment.paymentIntentId !== intent.id;
    const isStale =
      payment.intentStatus === 'canceled' ||
      (intent.status === 'requires_confirmation' && payment.intentStatus !== null);
    if (isSpare || isStale) return;
  }
  payment.paymentIntentId = intent.id;
  payment.intentStatus = intent.status;
  if (intent.card)
    Object.assign(payment, { cardId: intent.card.id, brand: intent.card.brand, last4: intent.card.last4 });
  if (!payment.checkAt || payment.checkAt <= book.now) scheduleCheck(payment, book.now);

  if (intent.status === 'succeeded') return credit(settling, intent);
  if (payment.closedAt) return;
  if (intent.status === 'canceled') return closeUnpaid(settling, 'canceled_at_stripe');
  if (payment.closingReason) return;
  payment.error = intent.error ?? payment.error;
  if (intent.error && !needsAuthentication(intent.error)) payment.closingReason = 'declined';
  else if (intent.error || intent.status === 'requires_action') awaitAuthentication(settling);
}
