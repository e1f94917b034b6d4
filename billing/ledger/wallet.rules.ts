import type { Decimal } from '../../platform/decimal.js';
import type { Cents } from '../money.js';
import type { PaymentError, PaymentKind, PaymentStatus } from '../payments/payment.rules.js';
import type { SpendRefusalCode } from '../refusal.js';

export const BILLING_MODES = ['prepaid', 'postpaid', 'enterprise'] as const;
export type BillingMode = (typeof BILLING_MODES)[number];

export type PauseReason = 'declined' | 'hard_decline' | 'invalid_request' | 'authentication_expired';

/** A row of `wallets`, whose columns the migration explains. */
export interface WalletRow {
  readonly organizationId: string;
  currency: string;
  currencyChosen: boolean;
  billingMode: BillingMode;
  marginPercent: Decimal;
  requireCard: boolean;
  enforce: boolean;
  frozen: boolean;
  stripeCustomerId: string | null;
  defaultCardId: string | null;
  hadCard: boolean;
  hadTopup: boolean;

  balance: Cents;
  held: Cents;
  sequence: number;
  changedAt: Date;
  nextExpiryAt: Date | null;
  dueAt: Date | null;
  isLow: boolean;
  isExhausted: boolean;
  lastRefusalCode: SpendRefusalCode | null;
  lastRefusalAt: Date | null;

  reloadEnabled: boolean;
  reloadThreshold: Cents;
  reloadAmount: Cents | null;
  reloadDailyCap: Cents | null;
  reloadDeclines: number;
  reloadNotBefore: Date | null;
  reloadCappedUntil: Date | null;
  reloadPausedReason: PauseReason | null;
  reloadError: PaymentError | null;
  reloadFailedAt: Date | null;
}

export interface OpenCharge {
  id: string;
  kind: PaymentKind;
  status: PaymentStatus;
  /** What it will add to the balance. */
  credit: Cents;
}

/** What other tables say about a wallet. It is read with the wallet and never saved with it. */
export interface WalletContext {
  automaticCharges: boolean;
  creditValue: Cents;
  card: { brand: string; last4: string } | null;
  openCharge: OpenCharge | null;
}

export interface Wallet extends WalletRow {
  context: WalletContext;
}

export const availableIn = (wallet: Wallet): Cents => wallet.balance - wallet.held;
