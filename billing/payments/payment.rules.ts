import type { CardDetails } from '../cards/card.rules.js';
import type { Book } from '../ledger/book.rules.js';
import { availableIn } from '../ledger/wallet.rules.js';
import type { Cents } from '../money.js';

export const PAYMENT_KINDS = [
  'checkout',
  'topup',
  'reload',
  'autoreload',
  'postpaid',
  'invoice',
  'card_hold',
] as const;
export type PaymentKind = (typeof PAYMENT_KINDS)[number];

export const PAYMENT_STATUSES = ['pending', 'requires_action', 'succeeded', 'failed', 'canceled'] as const;
export type PaymentStatus = (typeof PAYMENT_STATUSES)[number];

/** Spelled as the API shows it. */
export interface PaymentError {
  code: string;
  decline_code: string | null;
  advice_code: string | null;
  message: string;
}

export type ClosingReason =
  | 'declined'
  | 'invalid_request'
  | 'authentication_expired'
  | 'unconfirmed'
  | 'not_needed'
  | 'superseded'
  | 'card_changed'
  | 'canceled_at_stripe'
  | 'stripe_unavailable'
  | 'unavailable';

export interface PaymentRef {
  organizationId: string;
  id: string;
}

/** A row of `payments`, whose columns the migration explains. */
export interface Payment extends PaymentRef {
  kind: PaymentKind;
  status: PaymentStatus;
  currency: string;
  amount: Cents;
  bonus: Cents;
  tax: Cents;
  refunded: Cents;
  creditValue: Cents;
  availableBefore: Cents;
  balanceAfter: Cents | null;
  idempotencyKey: string | null;
  stripeCustomerId: string;
  cardId: string | null;
  brand: string | null;
  last4: string | null;
  paymentIntentId: string | null;
  intentStatus: string | null;
  error: PaymentError | null;
  confirmStartedAt: Date | null;
  challengedAt: Date | null;
  remindersSent: number;
  closingReason: ClosingReason | null;
  checks: number;
  checkAt: Date | null;
  dueAt: Date | null;
  createdAt: Date;
  closedAt: Date | null;
}

/** What an intent's metadata says about the payment that it belongs to. */
export interface IntentOrigin extends Pick<Payment, 'organizationId' | 'kind' | 'amount' | 'bonus'> {
  paymentId: string;
}

/** A PaymentIntent as Stripe showed it at some recent moment. */
export interface Intent {
  id: string;
  status: string;
  currency: string;
  /** With tax. */
  total: Cents;
  received: Cents;
  customerId: string | null;
  card: (CardDetails & { customerId: string | null }) | null;
  error: PaymentError | null;
  origin: IntentOrigin | null;
  createdAt: Date;
}

export const isAutomatic = ({ kind }: Pick<Payment, 'kind'>): boolean => kind === 'autoreload';

/** A wallet has at most one of these open at a time. */
export const chargesSavedCard = ({ kind }: Pick<Payment, 'kind'>): boolean =>
  kind === 'reload' || kind === 'autoreload' || kind === 'postpaid';

/** A pending payment. Unless `fields` say otherwise, it charges the wallet's default card. */
export function newPayment(
  { wallet, now, newId }: Book,
  fields: Pick<Payment, 'kind' | 'amount'> & Partial<Payment>,
): Payment {
  return {
    organizationId: wallet.organizationId,
    id: newId('pay'),
    status: 'pending',
    currency: wallet.currency,
    bonus: 0n,
    tax: 0n,
    refunded: 0n,
    creditValue: wallet.context.creditValue,
    availableBefore: availableIn(wallet),
    balanceAfter: null,
    idempotencyKey: null,
    stripeCustomerId: wallet.stripeCustomerId ?? '',
    cardId: wallet.defaultCardId,
    brand: wallet.context.card?.brand ?? null,
    last4: wallet.context.card?.last4 ?? null,
    paymentIntentId: null,
    intentStatus: null,
    error: null,
    confirmStartedAt: null,
    challengedAt: null,
    remindersSent: 0,
    closingReason: null,
    checks: 0,
    checkAt: null,
    dueAt: now,
    createdAt: now,
    closedAt: null,
    ...fields,
  };
}
