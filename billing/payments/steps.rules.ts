// What a payment needs next. It follows from the stored row alone, so any workflow run can pick a payment up.
import { after, earliest, HOUR_MS, MINUTE_MS, SECOND_MS } from '../../platform/time.js';
import { type ClosingReason, isAutomatic, type Payment } from './payment.rules.js';

const REMINDERS_MS = [24 * HOUR_MS, 48 * HOUR_MS];
const CHALLENGE_MS = 72 * HOUR_MS;
const UNCONFIRMED_MS = 15 * MINUTE_MS;
/** Stripe rations reads, so the gaps between checks grow: about twenty in 72 hours. */
const FIRST_CHECK_MS = 10 * SECOND_MS;
const LONGEST_CHECK_GAP_MS = 6 * HOUR_MS;

export type Action = 'create' | 'confirm' | 'check' | 'remind' | 'cancel';
export type Step = { action: Action } | { action: 'wait'; until: Date } | { action: 'none' };

export function scheduleCheck(payment: Payment, now: Date): void {
  payment.checkAt = after(now, Math.min(FIRST_CHECK_MS * 2 ** payment.checks, LONGEST_CHECK_GAP_MS));
}

/** When the intent is canceled if nothing else has happened. An automatic charge outwaits an outage. */
export function deadlineOf(payment: Payment): { at: Date; reason: ClosingReason } | undefined {
  if (payment.challengedAt)
    return { at: after(payment.challengedAt, CHALLENGE_MS), reason: 'authentication_expired' };
  const since = payment.confirmStartedAt ?? (isAutomatic(payment) ? null : payment.createdAt);
  return since ? { at: after(since, UNCONFIRMED_MS), reason: 'unconfirmed' } : undefined;
}

const reminderTimes = ({ challengedAt }: Payment): Date[] =>
  challengedAt ? REMINDERS_MS.map((delay) => after(challengedAt, delay)) : [];

export const remindersDue = (payment: Payment, now: Date): number =>
  reminderTimes(payment).filter((time) => time <= now).length;

function checkOrWait(payment: Payment, now: Date, otherTimes: (Date | null)[] = []): Step {
  if (!payment.checkAt || payment.checkAt <= now) return { action: 'check' };
  return { action: 'wait', until: earliest([payment.checkAt, ...otherTimes]) ?? payment.checkAt };
}

export function nextStep(payment: Payment, now: Date): Step {
  const { intentStatus } = payment;
  if (intentStatus === 'succeeded' || intentStatus === 'canceled') return { action: 'none' };
  // The bank has it, and Stripe will not cancel it.
  if (intentStatus === 'processing') return checkOrWait(payment, now);
  // A payment that closed before any confirm may still have an intent to clear away.
  if (payment.closedAt) return { action: payment.paymentIntentId ? 'cancel' : 'none' };

  const deadline = deadlineOf(payment)?.at ?? null;
  if (payment.closingReason || (deadline && deadline <= now)) return { action: 'cancel' };
  if (!payment.paymentIntentId) return { action: 'create' };
  if (payment.status === 'pending' && intentStatus === 'requires_confirmation') return { action: 'confirm' };
  if (remindersDue(payment, now) > payment.remindersSent) return { action: 'remind' };
  return checkOrWait(payment, now, [deadline, reminderTimes(payment)[payment.remindersSent] ?? null]);
}

export function dueAtOf(payment: Payment, now: Date): Date | null {
  const step = nextStep(payment, now);
  if (step.action === 'none') return null;
  return step.action === 'wait' ? step.until : now;
}
