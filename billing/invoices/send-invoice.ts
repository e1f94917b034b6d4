// A monthly invoice's two steps at Stripe. Each can be cut off anywhere and run again.
import { getOrganization } from '../accounts/organizations.store.js';
import type { Billing } from '../billing.js';
import { ensureCustomer } from '../cards/sync-customer.js';
import type { Intent, Payment } from '../payments/payment.rules.js';
import { findPayments } from '../payments/payments.store.js';
import { found } from '../refusal.js';
import { attempt, type StripeRejection } from '../stripe/errors.js';
import { createDraft, issueDraft, listInvoicesLike } from '../stripe/invoices.js';
import type { Invoice } from './invoice.rules.js';
import { findInvoiceOfPayment } from './invoices.store.js';

const invoiceOf = async ({ db }: Billing, { organizationId, id }: Payment): Promise<Invoice> =>
  found(await findInvoiceOfPayment(db, organizationId, id), 'invoice for', id);

async function findOrDraft(billing: Billing, payment: Payment): Promise<Intent> {
  const { organizationId } = payment;
  const account = billing.stripe.account();
  const [customerId, invoice] = [
    await ensureCustomer(billing, organizationId),
    await invoiceOf(billing, payment),
  ];
  // Stripe may have it already: from an attempt whose answer was lost, or from before the database was restored.
  const alike = await listInvoicesLike(account, customerId, invoice);
  const paymentIdOf = (intent: Intent): string => intent.origin?.paymentId ?? '';
  const others = (await findPayments(billing.db, organizationId, alike.map(paymentIdOf))).filter(
    ({ id }) => id !== payment.id,
  );
  const existing = alike.find((intent) => !others.some(({ id }) => id === paymentIdOf(intent)));
  const { email } = await getOrganization(billing.db, organizationId);
  return existing ?? createDraft(account, customerId, payment, invoice, email !== null);
}

export const draftAtStripe = (billing: Billing, payment: Payment): Promise<Intent | StripeRejection> =>
  attempt(findOrDraft(billing, payment));

export async function issueAtStripe(billing: Billing, payment: Payment): Promise<Intent | StripeRejection> {
  // The operator may just have added the address that the last attempt lacked.
  await ensureCustomer(billing, payment.organizationId);
  return attempt(issueDraft(billing.stripe.account(), payment, await invoiceOf(billing, payment)));
}
