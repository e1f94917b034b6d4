import type { Transaction } from '../../platform/database/database.js';
import type { Billing } from '../billing.js';
import { saveCardOfPayment } from '../cards/keep-cards.js';
import { takeDetails } from '../cards/sync-customer.js';
import { readAtStripe } from '../stripe/collecting.js';
import { changePayment, type Changer, dropWaitingCharge } from './change-payment.js';
import {
  type Intent,
  isOverAtStripe,
  isPayerDriven,
  type Payment,
  type PaymentRef,
} from './payment.rules.js';
import { applyIntent, type Settling } from './settle.rules.js';

/** Settles a payment whose wallet is locked. The status commits with the credit. */
export async function settleLocked(settling: Settling, tx: Transaction, intent: Intent): Promise<Intent> {
  const { book, payment } = settling;
  const before = { ...payment };
  applyIntent(settling, intent);
  const isNowPaid =
    payment.status === 'succeeded' && before.status !== 'succeeded' && payment.mode === 'live';
  if (isNowPaid && payment.kind !== 'card_hold') await dropWaitingCharge(book, tx, 'superseded');
  const isNowChecked = payment.closingReason === 'card_verified' && before.closingReason === null;
  if (isNowChecked || (isNowPaid && isPayerDriven(payment)))
    await saveCardOfPayment(book, tx, payment, intent);
  return intent;
}

export const settle = (billing: Billing, ref: PaymentRef, by: Changer, intent: Intent): Promise<Payment> =>
  changePayment(billing, ref, by, (settling, tx) => settleLocked(settling, tx, intent));

/** What Stripe says of a payment now. The secret lets a browser finish it, and is stored nowhere. */
export async function look(billing: Billing, payment: Payment): ReturnType<typeof readAtStripe> {
  const read = await readAtStripe(billing.stripe.account(payment.mode), payment);
  // The invoice is issued with the credit, and has to name the buyer as Checkout has just learned them.
  if (payment.kind === 'checkout' && payment.mode === 'live' && read.intent.status === 'succeeded')
    await takeDetails(billing, payment.organizationId);
  return read;
}

/** Asks Stripe now, for a caller who may know more than we do: they have just been through the challenge. */
export async function refresh(
  billing: Billing,
  payment: Payment,
): Promise<{ payment: Payment; clientSecret?: string }> {
  if (isOverAtStripe(payment) || !payment.stripeId) return { payment };
  const { intent, clientSecret } = await look(billing, payment);
  return { payment: await settle(billing, payment, 'someone_else', intent), clientSecret };
}
