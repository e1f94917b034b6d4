// The steps of a payment. Each can be cut off anywhere and run again: it starts from the stored row.
import type { Transaction } from '../../platform/database/database.js';
import { after, SECOND_MS } from '../../platform/time.js';
import type { Billing } from '../billing.js';
import { emit } from '../ledger/book.rules.js';
import { isRefusal } from '../refusal.js';
import { StripeRejection } from '../stripe/errors.js';
import { cancelIntent, confirmIntent, createIntent, listOurIntents, readIntent } from '../stripe/intents.js';
import { reloadAmountFor, wantsReload } from './autoreload.rules.js';
import { changePayment, type Changer } from './change-payment.js';
import {
  type ClosingReason,
  type Intent,
  isAutomatic,
  type Payment,
  type PaymentRef,
} from './payment.rules.js';
import { viewPayment } from './payment.view.js';
import { findPayment, findPayments, getPayment, loadCapUses } from './payments.store.js';
import { settle, settleFound, settleLocked } from './settle.js';
import { closeUnpaid, type Settling } from './settle.rules.js';
import { type Action, deadlineOf, nextStep, remindersDue, scheduleCheck } from './steps.rules.js';

/** Someone is waiting on a requested charge, so it does not outwait an outage. */
const REQUESTED_PATIENCE_MS = 3 * SECOND_MS;

function intentIdOf(payment: Payment): string {
  if (payment.paymentIntentId === null) throw new Error(`${payment.id} has no PaymentIntent`);
  return payment.paymentIntentId;
}

/** Closes the payment if no confirm was ever sent. After that commit, none ever will be. */
export const abandon = (
  billing: Billing,
  ref: PaymentRef,
  by: Changer,
  reason: ClosingReason,
): Promise<Payment> =>
  changePayment(billing, ref, by, (settling) => {
    if (!settling.payment.closedAt && !settling.payment.confirmStartedAt) closeUnpaid(settling, reason);
  });

function record(billing: Billing, ref: PaymentRef, answer: Intent | StripeRejection): Promise<Payment> {
  if (!(answer instanceof StripeRejection)) return settle(billing, ref, 'its_workflow', answer);
  return changePayment(billing, ref, 'its_workflow', ({ payment }) => {
    if (payment.closedAt || payment.closingReason) return;
    payment.error = answer.reason;
    payment.closingReason = answer.kind === 'card' ? 'declined' : 'invalid_request';
  });
}

/** A database restored from a backup has forgotten charges that Stripe remembers. They must count before a new one. */
async function recoverForgottenCharges(billing: Billing, payment: Payment): Promise<void> {
  const intents = await listOurIntents(billing.stripe.account(), payment.stripeCustomerId);
  const known = await findPayments(
    billing.db,
    payment.organizationId,
    intents.map((intent) => intent.origin?.paymentId ?? ''),
  );
  for (const intent of intents) {
    const isNews = !known.some(
      ({ id, intentStatus }) => id === intent.origin?.paymentId && intentStatus === intent.status,
    );
    if (isNews && intent.origin?.organizationId === payment.organizationId)
      await settleFound(billing, intent);
  }
}

async function create(billing: Billing, payment: Payment): Promise<Payment> {
  if (isAutomatic(payment)) {
    await recoverForgottenCharges(billing, payment);
    const current = await getPayment(billing.db, payment);
    if (nextStep(current, billing.clock.now()).action !== 'create') return current;
  }
  try {
    return await record(billing, payment, await createIntent(billing.stripe.account(), payment));
  } catch (error) {
    const isOutage = isRefusal(error) && error.code === 'stripe_unavailable';
    if (
      !isOutage ||
      isAutomatic(payment) ||
      billing.clock.now() < after(payment.createdAt, REQUESTED_PATIENCE_MS)
    )
      throw error;
    return abandon(billing, payment, 'its_workflow', 'stripe_unavailable');
  }
}

async function whyNotCharge({ book, payment }: Settling, tx: Transaction): Promise<ClosingReason | null> {
  const { wallet } = book;
  if (payment.cardId !== wallet.defaultCardId) return 'card_changed';
  if (!isAutomatic(payment)) return null;
  if (!wallet.context.automaticCharges || !wantsReload(wallet)) return 'not_needed';
  const uses = await loadCapUses(tx, wallet.organizationId, book.now);
  return reloadAmountFor(wallet, uses) < payment.amount ? 'not_needed' : null;
}

async function confirm(billing: Billing, payment: Payment): Promise<Payment> {
  const account = billing.stripe.account();
  // An earlier attempt may have reached Stripe. Its outcome is looked up, never guessed.
  if (payment.confirmStartedAt)
    await settle(billing, payment, 'its_workflow', await readIntent(account, intentIdOf(payment)));

  const isConfirmNext = (current: Payment): boolean =>
    nextStep(current, billing.clock.now()).action === 'confirm';
  const cleared = await changePayment(billing, payment, 'its_workflow', async (settling, tx) => {
    const { book, payment: current } = settling;
    if (!isConfirmNext(current)) return;
    current.closingReason = await whyNotCharge(settling, tx);
    if (!current.closingReason) current.confirmStartedAt ??= book.now;
  });
  if (!isConfirmNext(cleared) || !cleared.confirmStartedAt) return cleared;
  return record(billing, payment, await confirmIntent(account, payment.id, intentIdOf(payment)));
}

async function check(billing: Billing, payment: Payment): Promise<Payment> {
  const intent = await readIntent(billing.stripe.account(), intentIdOf(payment));
  return changePayment(billing, payment, 'its_workflow', async (settling, tx) => {
    settling.payment.checks += 1;
    scheduleCheck(settling.payment, settling.book.now);
    await settleLocked(settling, tx, intent);
  });
}

/** Nobody is reminded of a payment that they have made, so Stripe is asked first. */
async function remind(billing: Billing, waiting: Payment): Promise<Payment> {
  await check(billing, waiting);
  return changePayment(billing, waiting, 'its_workflow', ({ book, payment, links }) => {
    if (nextStep(payment, book.now).action !== 'remind') return;
    payment.remindersSent = remindersDue(payment, book.now);
    emit(book, 'payment.requires_action', {
      ...viewPayment(payment, links),
      reminder: payment.remindersSent,
    });
  });
}

/** The payment closes only once Stripe says that its intent is canceled, or paid after all. */
export async function cancel(
  billing: Billing,
  ref: PaymentRef,
  by: Changer = 'its_workflow',
): Promise<Payment> {
  const closing = await changePayment(billing, ref, by, (settling) => {
    const { book, payment } = settling;
    if (payment.closedAt || nextStep(payment, book.now).action !== 'cancel') return;
    const reason = (payment.closingReason ??= deadlineOf(payment)?.reason ?? 'unconfirmed');
    if (!payment.paymentIntentId) closeUnpaid(settling, reason);
  });
  if (nextStep(closing, billing.clock.now()).action !== 'cancel') return closing;
  return settle(billing, ref, by, await cancelIntent(billing.stripe.account(), intentIdOf(closing)));
}

const STEPS: Record<Action, (billing: Billing, payment: Payment) => Promise<Payment>> = {
  create,
  confirm,
  check,
  remind,
  cancel,
};

/** Takes `action` if it is still what the payment needs, and returns the payment as it then stands. */
export async function takeStep(
  billing: Billing,
  ref: PaymentRef,
  action?: Action,
): Promise<Payment | undefined> {
  const payment = await findPayment(billing.db, ref);
  if (!payment || action === undefined || nextStep(payment, billing.clock.now()).action !== action)
    return payment;
  return STEPS[action](billing, payment);
}
