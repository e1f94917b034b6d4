import type { Transaction } from '../../platform/database/database.js';
import { readCurrency } from '../accounts/currencies.store.js';
import { bonusFor } from '../accounts/currency.rules.js';
import type { Billing } from '../billing.js';
import { type Book, wakeWallet } from '../ledger/book.rules.js';
import type { HintReason } from '../outbox/hint.rules.js';
import {
  chargesSavedCard,
  type ClosingReason,
  newPayment,
  type Payment,
  type PaymentRef,
} from './payment.rules.js';
import { getPayment, insertPayment, savePayment } from './payments.store.js';
import { type Settling, trackOpenCharge } from './settle.rules.js';
import { dueAtOf } from './steps.rules.js';

/** The payment's own workflow needs no hint about what it has just done itself. */
export type Changer = 'its_workflow' | 'someone_else';

function wakePayment(book: Book, { id: subjectId, organizationId }: Payment, reason: HintReason): void {
  book.hints.push({ workflow: 'payment', subjectId, organizationId, reason });
}

/** Records a top-up, with the bonus that today's tiers give it. The hint that starts its workflow commits with it. */
export async function recordTopup(
  book: Book,
  tx: Transaction,
  fields: Parameters<typeof newPayment>[1],
): Promise<Payment> {
  const bonus = bonusFor(await readCurrency(tx, book.wallet.currency), fields.amount);
  const payment = newPayment(book, { bonus, ...fields });
  await insertPayment(tx, payment);
  trackOpenCharge(book, payment);
  wakePayment(book, payment, 'recorded');
  return payment;
}

const progressOf = ({ status, intentStatus, closingReason }: Payment): string =>
  [status, intentStatus, closingReason].join();

/** Applies `change` to a payment whose wallet is locked, saves it, and tells the workflows that need to know. */
export async function changeLockedPayment(
  book: Book,
  tx: Transaction,
  payment: Payment,
  by: Changer,
  change: () => Promise<void> | void,
): Promise<void> {
  const before = { ...payment };
  await change();
  payment.dueAt = dueAtOf(payment, book.now);
  await savePayment(tx, payment);
  if (payment.status !== before.status && chargesSavedCard(payment)) wakeWallet(book, 'payment_changed');
  if (by === 'someone_else' && progressOf(payment) !== progressOf(before)) {
    wakePayment(book, payment, payment.dueAt ? 'payment_changed' : 'finished');
  }
}

export function changePayment(
  { wallets, links }: Billing,
  ref: PaymentRef,
  by: Changer,
  change: (settling: Settling, tx: Transaction) => Promise<void> | void,
): Promise<Payment> {
  return wallets.transact(ref.organizationId, async (book, tx) => {
    const payment = await getPayment(tx, ref);
    await changeLockedPayment(book, tx, payment, by, () => change({ book, payment, links }, tx));
    return payment;
  });
}

/** Has the charge that waits for 3-D Secure canceled, if there is one. Should it turn out paid, it is credited. */
export async function dropWaitingCharge(book: Book, tx: Transaction, reason: ClosingReason): Promise<void> {
  const { organizationId, context } = book.wallet;
  if (context.openCharge?.status !== 'requires_action') return;
  const payment = await getPayment(tx, { organizationId, id: context.openCharge.id });
  await changeLockedPayment(book, tx, payment, 'someone_else', () => {
    payment.closingReason ??= reason;
  });
}
