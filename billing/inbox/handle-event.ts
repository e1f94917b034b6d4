import type { Billing } from '../billing.js';
import { saveSetUpCard, syncCard, syncDefault } from '../cards/sync-cards.js';
import { findPaymentByAnyId } from '../payments/payments.store.js';
import { settleFound } from '../payments/settle.js';
import { readSetup } from '../stripe/cards.js';
import { readIntent } from '../stripe/intents.js';
import { findUnhandledEvent, markHandled, type StripeEvent } from './inbox.store.js';

async function followIntent(billing: Billing, { organizationId, objectId }: StripeEvent): Promise<void> {
  const status = (await findPaymentByAnyId(billing.db, organizationId, objectId))?.intentStatus;
  // Most events confirm what we know, and Stripe rations reads.
  if (status === 'succeeded' || status === 'canceled') return;
  await settleFound(billing, await readIntent(billing.stripe.account(), objectId));
}

async function follow(billing: Billing, event: StripeEvent): Promise<unknown> {
  const { organizationId, objectId } = event;
  switch (event.type) {
    case 'payment_intent.succeeded':
    case 'payment_intent.payment_failed':
    case 'payment_intent.canceled':
      return followIntent(billing, event);
    case 'setup_intent.succeeded':
      return saveSetUpCard(
        billing,
        organizationId,
        'stripe',
        await readSetup(billing.stripe.account(), objectId),
      );
    case 'payment_method.detached':
    case 'payment_method.automatically_updated':
      return syncCard(billing, organizationId, objectId);
    case 'customer.updated':
      return syncDefault(billing, organizationId);
  }
}

/** An event only prompts a fresh read, so its order, its age and its repeats do not matter. */
export async function handleStripeEvent(billing: Billing, id: string): Promise<void> {
  const event = await findUnhandledEvent(billing.db, id);
  if (!event) return;
  await follow(billing, event);
  await markHandled(billing.db, id, billing.clock.now());
}
