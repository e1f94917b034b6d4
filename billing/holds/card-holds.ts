// Holds that reserve an amount on the saved card, for an organization that has no credit.
import type { Transaction } from '../../platform/database/database.js';
import { formatDecimal } from '../../platform/decimal.js';
import type { Caller } from '../accounts/caller.rules.js';
import { checkCharge } from '../accounts/currency.rules.js';
import type { Billing } from '../billing.js';
import type { Answer } from '../idempotency/claim.rules.js';
import { once, recall } from '../idempotency/once.js';
import type { Book } from '../ledger/book.rules.js';
import { countHeld } from '../limits/limit.rules.js';
import { loadLimits } from '../limits/load-limits.js';
import type { Cents } from '../money.js';
import { awaitPayment, requireWorker } from '../payments/await-payment.js';
import { changeLockedPayment, recordPayment } from '../payments/change-payment.js';
import { noSavedCard } from '../payments/configure-autoreload.js';
import type { Payment } from '../payments/payment.rules.js';
import { getPayment } from '../payments/payments.store.js';
import { withTax } from '../payments/shares.rules.js';
import { isRefusal, orThrow, Refusal } from '../refusal.js';
import { stampOf } from '../wallet/commands/command.rules.js';
import { admitHold, type HoldRequest, needsOfHold, notOpen } from '../wallet/commands/hold.rules.js';
import type { Stopped } from '../wallet/gates.rules.js';
import { loadKnownFor } from '../wallet/load-known.js';
import { submitSpend } from '../wallet/spend.js';
import { expireCardHoldIn } from './follow-card-hold.js';
import type { Hold } from './hold.rules.js';
import { type PostedHoldView, viewPostedHold } from './hold.view.js';
import { getHold, loadHold } from './holds.store.js';

type Outcome = Answer<PostedHoldView | Refusal>;

/** Records the payment that authorizes the hold. From here on the hold counts against limits. */
export async function askBank(book: Book, tx: Transaction, hold: Hold): Promise<void> {
  if (book.wallet.defaultCardId === null) throw noSavedCard();
  const { id: holdId, amount, idempotencyKey } = hold;
  hold.paymentId = (await recordPayment(book, tx, { kind: 'card_hold', amount, holdId, idempotencyKey })).id;
  hold.status = 'pending';
  book.holds.set(hold.id, hold);
  countHeld(book, hold, amount);
}

/** Waits for the bank's answer to a new hold. Returns it if it is a no, or a challenge. */
export async function awaitBank(
  billing: Billing,
  hold: Hold,
  isRepeat: boolean,
): Promise<Refusal | undefined> {
  if (!hold.paymentId) return undefined;
  const isAnswered = (payment: Payment): boolean =>
    payment.authorizedUntil !== null || payment.closingReason === 'hold_voided';
  const outcome = await awaitPayment(
    billing,
    { organizationId: hold.organizationId, id: hold.paymentId },
    isRepeat,
    isAnswered,
  );
  if (!isRefusal(outcome)) return undefined;
  outcome.fields.hold_id = hold.id;
  return outcome;
}

const viewNow = async ({ db, wallets }: Billing, { organizationId, id }: Hold): Promise<PostedHoldView> =>
  viewPostedHold(await getHold(db, organizationId, id), await wallets.read(organizationId));

function recordCardHold(
  billing: Billing,
  caller: Caller,
  request: HoldRequest,
): Promise<Answer<{ id: string }> | Stopped> {
  const { organizationId, claim } = caller;
  return billing.wallets.transact(organizationId, async (book, tx) => {
    const earlier = await recall<{ id: string }>(tx, claim);
    if (earlier) return { result: earlier, replayed: true };
    orThrow(checkCharge(book.wallet.currency, request.amount_cents, 'amount_cents'));
    const needs = needsOfHold(request);
    const stamp = orThrow(stampOf(await loadKnownFor(tx, organizationId, needs), needs));
    await loadLimits(tx, book, stamp);
    const hold = admitHold(book, stamp, book.newId('hold'), caller, request, false);
    if (typeof hold === 'string' || isRefusal(hold)) return hold;
    if (hold.status === 'pending') await askBank(book, tx, hold);
    return once(tx, claim, () => ({ id: hold.id }));
  });
}

/** A repeat with the same key reports on the same hold. */
export async function placeCardHold(
  billing: Billing,
  caller: Caller,
  request: HoldRequest,
): Promise<Outcome | Refusal> {
  billing.stripe.account();
  if (!(await recall(billing.db, caller.claim))) await requireWorker(billing);
  const recorded = await submitSpend(billing, 0n, () => recordCardHold(billing, caller, request));
  if (isRefusal(recorded)) return recorded;
  const { result, replayed } = recorded;
  const hold = await getHold(billing.db, caller.organizationId, result.id);
  return { result: (await awaitBank(billing, hold, replayed)) ?? (await viewNow(billing, hold)), replayed };
}

/** Says whether the request repeats one that was made before, or throws why it cannot be. */
type Change = (book: Book, hold: Hold, payment: Payment) => 'done' | 'repeat';

function changeCardHold(
  { wallets, links }: Billing,
  caller: Caller,
  id: string,
  change: Change,
): Promise<Answer<Hold>> {
  return wallets.transact(caller.organizationId, async (book, tx) => {
    const hold = await loadHold(tx, book, id);
    const payment = await getPayment(tx, { organizationId: hold.organizationId, id: hold.paymentId ?? '' });
    const { result, replayed } = await once(tx, caller.claim, async () => {
      const asked = { isRepeat: false };
      await changeLockedPayment({ book, payment, links }, tx, 'someone_else', () => {
        asked.isRepeat = change(book, hold, payment) === 'repeat';
      });
      return asked;
    });
    return { result: hold, replayed: replayed || result.isRepeat };
  });
}

/** The hold as it is about to be, while Stripe has yet to hear of what was decided. */
function asDecided({ now }: Book, hold: Hold, payment: Payment): Hold {
  if (hold.closedAt) return hold;
  const ending = { ...hold, closedAt: now };
  if (payment.isToCapture) return { ...ending, status: 'captured', captured: payment.amount };
  if (payment.closingReason === 'hold_voided') return { ...ending, status: 'voided' };
  return hold.openedAt && hold.expiresAt <= now ? { ...ending, status: 'expired' } : hold;
}

/** Answers once the ledger shows the outcome, or with the hold as it stands if that takes too long. */
async function awaitEnd(
  billing: Billing,
  { result: hold, replayed }: Answer<Hold>,
  wanted: Hold['status'],
): Promise<Outcome> {
  await awaitPayment(billing, { organizationId: hold.organizationId, id: hold.paymentId ?? '' }, true);
  const ended = await getHold(billing.db, hold.organizationId, hold.id);
  return {
    result: ended.closedAt && ended.status !== wanted ? notOpen(ended) : await viewNow(billing, ended),
    replayed,
  };
}

export async function captureCardHold(
  billing: Billing,
  caller: Caller,
  id: string,
  asked?: Cents,
): Promise<Outcome> {
  const change: Change = (book, hold, payment) => {
    const [amount, decided] = [asked ?? hold.amount, asDecided(book, hold, payment)];
    if (decided.captured === amount) return 'repeat';
    if (decided.status !== 'open') throw notOpen(decided);
    if (amount > hold.amount)
      throw new Refusal(
        'exceeds_authorization',
        `The bank authorized only ${formatDecimal(hold.amount)} cents.`,
      );
    orThrow(checkCharge(payment.currency, amount, 'amount_cents'));
    if (amount < payment.amount)
      Object.assign(payment, { amount, tax: withTax(payment, amount) - amount, taxCalculationId: null });
    payment.isToCapture = true;
    return 'done';
  };
  return awaitEnd(billing, await changeCardHold(billing, caller, id, change), 'captured');
}

export async function voidCardHold(billing: Billing, caller: Caller, id: string): Promise<Outcome> {
  const change: Change = (book, hold, payment) => {
    const decided = asDecided(book, hold, payment);
    if (decided.status === 'voided') return 'repeat';
    if (decided.closedAt && decided.status !== 'expired') throw notOpen(decided);
    if (hold.closedAt) book.holds.set(hold.id, Object.assign(hold, { status: 'voided' }));
    else payment.closingReason = 'hold_voided';
    return 'done';
  };
  return awaitEnd(billing, await changeCardHold(billing, caller, id, change), 'voided');
}

export async function extendCardHold(
  billing: Billing,
  caller: Caller,
  id: string,
  seconds: number,
): Promise<Outcome> {
  const { result, replayed } = await changeCardHold(billing, caller, id, (book, hold, payment) => {
    const decided = asDecided(book, hold, payment);
    if (decided.status !== 'open') throw notOpen(decided);
    expireCardHoldIn(book, hold, payment, seconds);
    return 'done';
  });
  return { result: await viewNow(billing, result), replayed };
}
