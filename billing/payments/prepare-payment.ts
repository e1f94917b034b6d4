// What has to be in place before a payment's object is created at Stripe.
import type { Billing } from '../billing.js';
import { ensureCustomer } from '../cards/sync-customer.js';
import { StripeRejection } from '../stripe/errors.js';
import { listOurIntents } from '../stripe/intents.js';
import { calculateTax } from '../stripe/tax.js';
import { changePayment, type Changer } from './change-payment.js';
import { isOverAtStripe, type Payment } from './payment.rules.js';
import { findPayments } from './payments.store.js';
import { settleFound } from './settle.js';

/** The first calculation to be stored stays, so every attempt asks Stripe for the same amount. */
export async function addTax(
  billing: Billing,
  payment: Payment,
  by: Changer,
): Promise<Payment | StripeRejection> {
  if (!payment.isTaxed || payment.taxCalculationId) return payment;
  const calculation = await calculateTax(
    billing.stripe.account(),
    await ensureCustomer(billing, payment.organizationId),
    payment,
  );
  if (calculation instanceof StripeRejection) return calculation;
  return changePayment(billing, payment, by, ({ payment: current }) => {
    if (!current.taxCalculationId && !current.closedAt) Object.assign(current, calculation);
  });
}

/** A database restored from a backup has forgotten charges that Stripe remembers. They must count before a new one. */
export async function recoverForgottenCharges(billing: Billing, payment: Payment): Promise<void> {
  if (!payment.stripeCustomerId) return;
  const intents = await listOurIntents(billing.stripe.account(), payment.stripeCustomerId);
  const known = await findPayments(
    billing.db,
    payment.organizationId,
    intents.map((intent) => intent.origin?.paymentId ?? ''),
  );
  for (const intent of intents) {
    const ours = known.find(({ id }) => id === intent.origin?.paymentId);
    const isNews = !ours || (ours.intentStatus !== intent.status && !isOverAtStripe(ours));
    if (isNews && intent.origin?.organizationId === payment.organizationId)
      await settleFound(billing, intent);
  }
}
