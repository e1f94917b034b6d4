import type { Billing } from '../billing.js';
import { ensureCustomer } from '../cards/sync-customer.js';
import { attempt, StripeRejection } from '../stripe/errors.js';
import { calculateTax } from '../stripe/tax.js';
import { changePayment, type Changer } from './change-payment.js';
import type { Payment } from './payment.rules.js';

/** The first calculation to be stored stays, so every attempt asks Stripe for the same amount. */
export async function addTax(
  billing: Billing,
  payment: Payment,
  by: Changer,
): Promise<Payment | StripeRejection> {
  if (!payment.isTaxed || payment.taxCalculationId) return payment;
  const customer = await attempt(ensureCustomer(billing, payment.organizationId));
  if (customer instanceof StripeRejection) return customer;
  const calculation = await calculateTax(billing.stripe.account(), customer, payment);
  if (calculation instanceof StripeRejection) return calculation;
  return changePayment(billing, payment, by, ({ payment: current }) => {
    if (!current.taxCalculationId && !current.closedAt) Object.assign(current, calculation);
  });
}
