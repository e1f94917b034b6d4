import type { Transaction } from '../../platform/database/database.js';
import { max } from '../../platform/decimal.js';
import type { Billing } from '../billing.js';
import { readIntentWithSecret } from '../stripe/intents.js';
import { changeLockedPayment, changePayment, type Changer, dropWaitingCharge } from './change-payment.js';
import {
  chargesSavedCard,
  type Intent,
  type IntentOrigin,
  newPayment,
  type Payment,
  type PaymentRef,
} from './payment.rules.js';
import { findPayment, getPayment, insertPayment } from './payments.store.js';
import { applyIntent, closeUnpaid, type Settling, trackOpenCharge } from './settle.rules.js';

/** Settles a payment whose wallet is locked. The status commits with the credit. */
export async function settleLocked(settling: Settling, tx: Transaction, intent: Intent): Promise<void> {
  const { book, payment } = settling;
  const wasPaid = payment.status === 'succeeded';
  applyIntent(settling, intent);
  if (!wasPaid && payment.status === 'succeeded') await dropWaitingCharge(book, tx, 'superseded');
}

export const settle = (billing: Billing, ref: PaymentRef, by: Changer, intent: Intent): Promise<Payment> =>
  changePayment(billing, ref, by, (settling, tx) => settleLocked(settling, tx, intent));

/** Asks Stripe now, for a caller who may know more than we do: they have just been through the challenge. */
export async function refresh(
  billing: Billing,
  payment: Payment,
): Promise<{ payment: Payment; clientSecret?: string }> {
  if (payment.closedAt || !payment.paymentIntentId) return { payment };
  const { intent, clientSecret } = await readIntentWithSecret(
    billing.stripe.account(),
    payment.paymentIntentId,
  );
  return { payment: await settle(billing, payment, 'someone_else', intent), clientSecret };
}

/** Makes room for an open charge found at Stripe. False if ours may have reached the bank too. */
async function yieldOpenCharge(
  { book, links }: Omit<Settling, 'payment'>,
  tx: Transaction,
): Promise<boolean> {
  const { organizationId, context } = book.wallet;
  if (!context.openCharge) return true;
  const payment = await getPayment(tx, { organizationId, id: context.openCharge.id });
  if (payment.confirmStartedAt) return false;
  await changeLockedPayment(book, tx, payment, 'someone_else', () =>
    closeUnpaid({ book, payment, links }, 'superseded'),
  );
  return true;
}

/** Records a payment that Stripe knows and the database does not: it was restored from before that payment. */
async function adopt(
  context: Omit<Settling, 'payment'>,
  tx: Transaction,
  intent: Intent,
  origin: IntentOrigin,
): Promise<Payment | undefined> {
  const { book } = context;
  const isPaid = intent.status === 'succeeded';
  // These two can take no money.
  if (intent.status === 'canceled' || intent.status === 'requires_confirmation') return undefined;
  if (!isPaid && chargesSavedCard(origin) && !(await yieldOpenCharge(context, tx))) return undefined;
  const payment = newPayment(book, {
    id: origin.paymentId,
    kind: origin.kind,
    amount: origin.amount,
    bonus: origin.bonus,
    tax: max(0n, intent.total - origin.amount),
    currency: intent.currency,
    stripeCustomerId: intent.customerId ?? '',
    createdAt: intent.createdAt,
    confirmStartedAt: intent.createdAt,
    // A paid one enters closed and is credited next, so it never competes with the wallet's open charge.
    ...(isPaid && { status: 'canceled', closedAt: book.now }),
  });
  await insertPayment(tx, payment);
  trackOpenCharge(book, payment);
  return payment;
}

/** Settles an intent that we came across, by an event or in a list, whether or not we have its payment. */
export async function settleFound({ wallets, links }: Billing, intent: Intent): Promise<void> {
  const { origin } = intent;
  if (!origin) return;
  await wallets.transact(origin.organizationId, async (book, tx) => {
    const ref = { organizationId: origin.organizationId, id: origin.paymentId };
    const payment = (await findPayment(tx, ref)) ?? (await adopt({ book, links }, tx, intent, origin));
    if (payment)
      await changeLockedPayment(book, tx, payment, 'someone_else', () =>
        settleLocked({ book, payment, links }, tx, intent),
      );
  });
}
