import type { Transaction } from '../../platform/database/database.js';
import { max } from '../../platform/decimal.js';
import type { Billing } from '../billing.js';
import { saveCardOfPayment } from '../cards/keep-cards.js';
import { takeDetails } from '../cards/sync-customer.js';
import { readAtStripe } from '../stripe/collecting.js';
import { changeLockedPayment, changePayment, type Changer, dropWaitingCharge } from './change-payment.js';
import {
  chargesSavedCard,
  type Intent,
  type IntentOrigin,
  isAuthorization,
  isOverAtStripe,
  isPayerDriven,
  newPayment,
  type Payment,
  type PaymentRef,
} from './payment.rules.js';
import { findPayment, getPayment, insertPayment } from './payments.store.js';
import { applyIntent, closeUnpaid, type Settling, trackOpenCharge } from './settle.rules.js';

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

/** Makes room for an open charge found at Stripe. False if ours may have reached the bank too. */
async function yieldOpenCharge(
  { book, links }: Omit<Settling, 'payment'>,
  tx: Transaction,
): Promise<boolean> {
  const { organizationId, context } = book.wallet;
  if (!context.openCharge) return true;
  const settling = {
    book,
    links,
    payment: await getPayment(tx, { organizationId, id: context.openCharge.id }),
  };
  if (settling.payment.confirmStartedAt) return false;
  await changeLockedPayment(settling, tx, 'someone_else', () => closeUnpaid(settling, 'superseded'));
  return true;
}

/** Records a payment that Stripe knows and the database does not: it was restored from before that payment. */
async function adopt(
  context: Omit<Settling, 'payment'>,
  tx: Transaction,
  intent: Intent,
  { paymentId: id, organizationId, ...origin }: IntentOrigin,
): Promise<Payment | undefined> {
  const { book } = context;
  const isPaid = intent.status === 'succeeded';
  // These can take no money, or only from a payer, and then they are found again.
  if (intent.status === 'canceled' || intent.status === 'requires_confirmation') return undefined;
  if (!isPaid && isPayerDriven(origin)) return undefined;
  if (!isPaid && chargesSavedCard(origin) && !(await yieldOpenCharge(context, tx))) return undefined;
  const payment = newPayment(book, {
    ...origin,
    id,
    isRequested: origin.kind !== 'autoreload' && origin.kind !== 'postpaid',
    tax: max(0n, intent.total - origin.amount),
    currency: intent.currency,
    stripeCustomerId: intent.customerId,
    createdAt: intent.createdAt,
    confirmStartedAt: intent.createdAt,
    // Nobody is left who would capture it.
    ...(isAuthorization(origin) && { closingReason: 'not_needed' }),
    // A paid one enters closed and is credited next, so it never competes with the wallet's open charge.
    ...(isPaid && { status: 'canceled', closedAt: book.now }),
  });
  await insertPayment(tx, payment);
  trackOpenCharge(book, payment);
  return payment;
}

/** Settles a PaymentIntent that we came across, by an event or in a list, whether or not we have its payment. */
export async function settleFound(billing: Billing, intent: Intent): Promise<void> {
  const { wallets, links, db } = billing;
  const { origin } = intent;
  if (!origin) return;
  const ref = { organizationId: origin.organizationId, id: origin.paymentId };
  // Checkout's intent knows nothing of the tax in it. Its session does.
  const session = origin.kind === 'checkout' ? await findPayment(db, ref) : undefined;
  if (session?.stripeId) {
    await refresh(billing, session);
    return;
  }
  await wallets.transact(origin.organizationId, async (book, tx) => {
    const payment = (await findPayment(tx, ref)) ?? (await adopt({ book, links }, tx, intent, origin));
    const settling = payment && { book, payment, links };
    if (settling)
      await changeLockedPayment(settling, tx, 'someone_else', () => settleLocked(settling, tx, intent));
  });
}
