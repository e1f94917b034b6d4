import type { Transaction } from '../../platform/database/database.js';
import { readCurrency } from '../accounts/currencies.store.js';
import { bonusFor } from '../accounts/currency.rules.js';
import { getOrganization } from '../accounts/organizations.store.js';
import { readSettings } from '../accounts/settings.store.js';
import type { Billing } from '../billing.js';
import { followCardHold } from '../holds/follow-card-hold.js';
import { followInvoice } from '../invoices/follow-payment.js';
import { type Book, wakeWallet } from '../ledger/book.rules.js';
import type { HintReason } from '../outbox/hint.rules.js';
import { Refusal } from '../refusal.js';
import {
  chargesSavedCard,
  type ClosingReason,
  type Intent,
  newPayment,
  type Payment,
  type PaymentFields,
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

/** Whether a payment is taxed. A person who asks for one is told now if Stripe could not work the tax out. */
export async function isToBeTaxed(
  tx: Transaction,
  organizationId: string,
  fields: Partial<Payment>,
): Promise<boolean> {
  if (fields.mode === 'test' || fields.kind === 'card_check' || !(await readSettings(tx)).collectTax)
    return false;
  // Checkout asks the payer for the address.
  if (fields.isRequested === false || fields.kind === 'checkout') return true;
  if ((await getOrganization(tx, organizationId)).address?.country) return true;
  throw new Refusal(
    'address_required',
    "Tax is worked out from the organization's address, and it has none. Add one, here or in the billing portal.",
  );
}

/** The hint that starts its workflow commits with it. */
export async function recordPayment(book: Book, tx: Transaction, fields: PaymentFields): Promise<Payment> {
  const payment = newPayment(book, {
    ...fields,
    isTaxed: await isToBeTaxed(tx, book.wallet.organizationId, fields),
  });
  payment.dueAt = dueAtOf(payment, book.now);
  await insertPayment(tx, payment);
  trackOpenCharge(book, payment);
  wakePayment(book, payment, 'recorded');
  return payment;
}

/** With the bonus that today's tiers give it. */
export async function recordTopup(book: Book, tx: Transaction, fields: PaymentFields): Promise<Payment> {
  const bonus =
    fields.mode === 'test' ? 0n : bonusFor(await readCurrency(tx, book.wallet.currency), fields.amount);
  return recordPayment(book, tx, { ...fields, bonus });
}

const progressOf = ({ status, intentStatus, closingReason, isToCapture, expiresAt }: Payment): string =>
  [status, intentStatus, closingReason, isToCapture, expiresAt?.getTime()].join();

/** The bank has said no to a collection, or not yet yes. An outage is neither. */
const suspends = ({ book, payment }: Settling): boolean =>
  payment.kind === 'postpaid' &&
  payment.cardId === book.wallet.defaultCardId &&
  (payment.closingReason === 'declined' || (payment.status === 'requires_action' && !payment.closingReason));

/** A change that came of reading Stripe returns what it read. */
type Change = () => OrPromised<Intent | undefined> | OrPromised<void>;
type OrPromised<Value> = Value | Promise<Value>;

/** Applies `change` to a payment whose wallet is locked, saves it, and brings along whatever depends on it. */
export async function changeLockedPayment(
  settling: Settling,
  tx: Transaction,
  by: Changer,
  change: Change,
): Promise<void> {
  const { book, payment } = settling;
  const before = { ...payment };
  const intent = (await change()) ?? undefined;
  const hasMoved = progressOf(payment) !== progressOf(before);
  if (hasMoved) {
    if (suspends(settling)) book.wallet.isDelinquent = true;
    if (payment.kind === 'card_hold') await followCardHold(book, tx, payment);
    await followInvoice(settling, tx, before, intent);
  }
  payment.dueAt = dueAtOf(payment, book.now);
  await savePayment(tx, payment);
  if (payment.status !== before.status && chargesSavedCard(payment)) wakeWallet(book, 'payment_changed');
  if (hasMoved && by === 'someone_else')
    wakePayment(book, payment, payment.dueAt ? 'payment_changed' : 'finished');
}

export function changePayment(
  { wallets, links }: Billing,
  ref: PaymentRef,
  by: Changer,
  change: (settling: Settling, tx: Transaction) => ReturnType<Change>,
): Promise<Payment> {
  return wallets.transact(ref.organizationId, async (book, tx) => {
    const settling = { book, payment: await getPayment(tx, ref), links };
    await changeLockedPayment(settling, tx, by, () => change(settling, tx));
    return settling.payment;
  });
}

/** Has the charge that waits for 3-D Secure canceled, if there is one. Should it turn out paid, it is credited. */
export async function dropWaitingCharge(book: Book, tx: Transaction, reason: ClosingReason): Promise<void> {
  const { organizationId, context } = book.wallet;
  if (context.openCharge?.status !== 'requires_action') return;
  const payment = await getPayment(tx, { organizationId, id: context.openCharge.id });
  if (payment.closingReason) return;
  payment.closingReason = reason;
  payment.dueAt = dueAtOf(payment, book.now);
  await savePayment(tx, payment);
  wakePayment(book, payment, 'payment_changed');
}
