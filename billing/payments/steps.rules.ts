// What a payment needs next. It follows from the stored row alone, so any workflow run can pick a payment up.
import { after, earliest, HOUR_MS, MINUTE_MS, SECOND_MS } from '../../platform/time.js';
import { type ClosingReason, isOverAtStripe, isPayerDriven, type Payment } from './payment.rules.js';

const REMINDERS_MS = [24 * HOUR_MS, 48 * HOUR_MS];
const CHALLENGE_MS = 72 * HOUR_MS;
const UNCONFIRMED_MS = 15 * MINUTE_MS;
/** As long as Stripe keeps a Checkout Session open. */
const ABANDONED_MS = 24 * HOUR_MS;
/** Stripe rations reads, so the gaps between checks grow: about twenty in 72 hours. */
const FIRST_CHECK_MS = 10 * SECOND_MS;
const LONGEST_CHECK_GAP_MS = 6 * HOUR_MS;

export type Action = 'create' | 'confirm' | 'capture' | 'check' | 'remind' | 'cancel';
export type Step = { action: Action } | { action: 'wait'; until: Date } | { action: 'none' };

export function scheduleCheck(payment: Payment, now: Date): void {
  payment.checkAt = after(now, Math.min(FIRST_CHECK_MS * 2 ** payment.checks, LONGEST_CHECK_GAP_MS));
}

/** When the intent is canceled if nothing else has happened. An automatic charge outwaits an outage. */
export function deadlineOf(payment: Payment): { at: Date; reason: ClosingReason } | undefined {
  if (payment.expiresAt) return { at: payment.expiresAt, reason: 'hold_expired' };
  if (payment.challengedAt)
    return { at: after(payment.challengedAt, CHALLENGE_MS), reason: 'authentication_expired' };
  if (isPayerDriven(payment) && payment.stripeId)
    return { at: after(payment.createdAt, ABANDONED_MS), reason: 'abandoned' };
  const since = payment.confirmStartedAt ?? (payment.isRequested ? payment.createdAt : null);
  return since ? { at: after(since, UNCONFIRMED_MS), reason: 'unconfirmed' } : undefined;
}

const reminderTimes = ({ challengedAt }: Payment): Date[] =>
  challengedAt ? REMINDERS_MS.map((delay) => after(challengedAt, delay)) : [];

export const remindersDue = (payment: Payment, now: Date): number =>
  reminderTimes(payment).filter((time) => time <= now).length;

function whenChecksAllow(
  action: Action,
  payment: Payment,
  now: Date,
  otherTimes: (Date | null)[] = [],
): Step {
  if (!payment.checkAt || payment.checkAt <= now) return { action };
  return { action: 'wait', until: earliest([payment.checkAt, ...otherTimes]) ?? payment.checkAt };
}

/** An invoice has no deadline. What Stripe refuses is tried again at growing gaps, until the operator has mended it. */
function nextStepOfInvoice(payment: Payment, now: Date): Step {
  if (payment.closedAt) return { action: 'none' };
  if (payment.stripeId && payment.intentStatus !== 'requires_confirmation')
    return whenChecksAllow('check', payment, now);
  const action = payment.stripeId ? 'confirm' : 'create';
  return payment.error ? whenChecksAllow(action, payment, now) : { action };
}

export function nextStep(payment: Payment, now: Date): Step {
  const { intentStatus } = payment;
  if (isOverAtStripe(payment)) return { action: 'none' };
  if (payment.kind === 'invoice') return nextStepOfInvoice(payment, now);
  // The bank has it, and Stripe will not cancel it.
  if (intentStatus === 'processing') return whenChecksAllow('check', payment, now);
  // A payment that closed before any confirm may still have an intent to clear away.
  if (payment.closedAt) return { action: payment.stripeId ? 'cancel' : 'none' };
  if (payment.closingReason) return { action: 'cancel' };
  if (payment.isToCapture) return { action: 'capture' };

  const deadline = deadlineOf(payment)?.at ?? null;
  if (deadline && deadline <= now) return { action: 'cancel' };
  if (isPayerDriven(payment)) {
    // The request that recorded it creates it, since the caller needs its secret.
    if (!payment.stripeId && deadline) return { action: 'wait', until: deadline };
    return whenChecksAllow('check', payment, now, [deadline]);
  }
  if (!payment.stripeId) return { action: 'create' };
  if (payment.expiresAt) return { action: 'wait', until: payment.expiresAt };
  if (payment.status === 'pending' && intentStatus === 'requires_confirmation') return { action: 'confirm' };
  if (remindersDue(payment, now) > payment.remindersSent) return { action: 'remind' };
  return whenChecksAllow('check', payment, now, [
    deadline,
    reminderTimes(payment)[payment.remindersSent] ?? null,
  ]);
}

export function dueAtOf(payment: Payment, now: Date): Date | null {
  const step = nextStep(payment, now);
  if (step.action === 'none') return null;
  return step.action === 'wait' ? step.until : now;
}
