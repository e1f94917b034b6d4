import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import { divide, toNumber } from '../../platform/decimal.js';
import type { Billing } from '../billing.js';
import { exact, exactSchema } from '../money.js';
import { isWorkerAlive } from '../outbox/outbox.store.js';
import { isRefusal, Refusal } from '../refusal.js';
import { authenticationRequired, cardDeclined } from './decline.rules.js';
import type { Payment, PaymentRef } from './payment.rules.js';
import { getPayment } from './payments.store.js';
import { refresh } from './settle.js';
import { abandon } from './take-step.js';

const POLL_MS = 50;

export const ChargeView = z
  .object({
    credited: z.literal(true),
    payment_status: z.literal('succeeded'),
    payment_id: z.string(),
    payment_intent_id: z.string().nullable(),
    credits_granted: z.number().describe('Without the bonus.'),
    bonus_credits: z.number(),
    ...exactSchema('balance'),
  })
  .meta({ id: 'Charge' });

export const PendingChargeView = z
  .object({ credited: z.literal(false), payment_status: z.literal('pending'), payment_id: z.string() })
  .meta({ id: 'PendingCharge' });

export type ChargeOutcome = z.infer<typeof ChargeView> | z.infer<typeof PendingChargeView> | Refusal;

export async function requireWorker({ db, patience }: Billing): Promise<void> {
  if (await isWorkerAlive(db, patience.workerSilenceMs)) return;
  throw new Refusal(
    'unavailable',
    'No worker is connected to Temporal, so no card can be charged now. Nothing was charged.',
  );
}

const isUndecided = (payment: Payment): boolean =>
  !payment.closedAt && (payment.status === 'pending' || payment.closingReason !== null);

/** Waits until the payment is closed or needs its owner. With the workers gone, it cancels the payment if that is still safe. */
async function waitForDecision(billing: Billing, ref: PaymentRef, deadline: number): Promise<Payment> {
  for (;;) {
    const payment = await getPayment(billing.db, ref);
    if (!isUndecided(payment) || performance.now() >= deadline) return payment;
    if (!(await isWorkerAlive(billing.db, billing.patience.workerSilenceMs)))
      return abandon(billing, ref, 'someone_else', 'unavailable');
    await sleep(POLL_MS);
  }
}

function outcomeOf(payment: Payment, isRepeat: boolean): ChargeOutcome {
  const { id, error, closingReason } = payment;
  if (payment.status === 'succeeded') {
    return {
      credited: true,
      payment_status: 'succeeded',
      payment_id: id,
      payment_intent_id: payment.paymentIntentId,
      credits_granted: toNumber(divide(payment.amount, payment.creditValue)),
      bonus_credits: toNumber(divide(payment.bonus, payment.creditValue)),
      ...exact('balance', payment.balanceAfter ?? 0n),
    };
  }
  if (!payment.closedAt || !error) return { credited: false, payment_status: 'pending', payment_id: id };
  if (payment.status === 'failed') return cardDeclined(error, id);
  // An outage is reported once. To a repeat it would say "try again" for ever, about a payment that is over.
  const isOutage = !isRepeat && (closingReason === 'unavailable' || closingReason === 'stripe_unavailable');
  const fields = { credited: false, payment_status: 'canceled', payment_id: id };
  return new Refusal(
    isOutage ? closingReason : 'payment_canceled',
    `${error.message} Use a new idempotency key to try again.`,
    fields,
  );
}

async function decide(billing: Billing, ref: PaymentRef, isRepeat: boolean): Promise<ChargeOutcome> {
  const deadline = performance.now() + billing.patience.chargeMs;
  const { payment, clientSecret } = await refreshIfWaiting(
    billing,
    await waitForDecision(billing, ref, deadline),
  );
  if (clientSecret === undefined) return outcomeOf(payment, isRepeat);
  if (payment.closedAt || isUndecided(payment))
    return outcomeOf(await waitForDecision(billing, ref, deadline), isRepeat);
  return authenticationRequired({
    client_secret: clientSecret,
    payment_method_id: payment.cardId,
    payment_id: payment.id,
    authenticate_url: billing.links.authenticateUrl(payment),
  });
}

const refreshIfWaiting = (billing: Billing, payment: Payment): ReturnType<typeof refresh> =>
  payment.status === 'requires_action' ? refresh(billing, payment) : Promise.resolve({ payment });

/**
 * What to tell someone who asked for a charge. The payment exists and may yet be paid, so trouble in
 * finding out is "pending", never an error that invites another charge.
 */
export async function awaitCharge(
  billing: Billing,
  ref: PaymentRef,
  isRepeat: boolean,
): Promise<ChargeOutcome> {
  try {
    return await decide(billing, ref, isRepeat);
  } catch (err) {
    if (!isRefusal(err))
      billing.log.warn({ err, payment_id: ref.id }, 'Could not learn the outcome of a payment');
    return { credited: false, payment_status: 'pending', payment_id: ref.id };
  }
}
