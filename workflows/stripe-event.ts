import { setHandler } from '@temporalio/workflow';
import { labelled } from './activities.js';
import { lookAgainSignal, type Subject } from './contract.js';

/** Follows up one stored event from Stripe. It runs apart from the wallet, which a Stripe outage must not hold up. */
export async function stripeEvent({ id }: Subject): Promise<void> {
  setHandler(lookAgainSignal, () => undefined);
  await labelled("Read the event's object from Stripe").handleStripeEvent(id);
}
