import { getOrganization } from '../accounts/organizations.store.js';
import type { Billing } from '../billing.js';
import { createCustomer } from '../stripe/customers.js';

/** The organization's Stripe customer, created when it is first needed. In a race, the first one stored stays. */
export async function ensureCustomer(
  { db, wallets, stripe }: Billing,
  organizationId: string,
): Promise<string> {
  const account = stripe.account();
  const organization = await getOrganization(db, organizationId);
  if (organization.stripeCustomerId) return organization.stripeCustomerId;
  const created = await createCustomer(account, organization);
  return wallets.transact(organizationId, ({ wallet }) => (wallet.stripeCustomerId ??= created));
}
