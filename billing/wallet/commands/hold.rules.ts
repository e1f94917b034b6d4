import { z } from 'zod';
import { formatDecimal } from '../../../platform/decimal.js';
import type { Caller } from '../../accounts/caller.rules.js';
import * as field from '../../fields.js';
import { needsApproval, noteDecision, requestApproval } from '../../holds/approval.rules.js';
import {
  addHold,
  captureHold,
  closeHold,
  extendHold,
  type Hold,
  openHold,
  releaseHold,
} from '../../holds/hold.rules.js';
import { type PostedHoldView, viewPostedHold } from '../../holds/hold.view.js';
import type { Answer } from '../../idempotency/claim.rules.js';
import type { Book } from '../../ledger/book.rules.js';
import type { Stamp } from '../../metering/usage.rules.js';
import type { Cents } from '../../money.js';
import { isRefusal, notFound, Refusal } from '../../refusal.js';
import { type AWAITING_CHARGE, gate, type Spend, type Stopped } from '../gates.rules.js';
import { type Command, customerOf, holdIn, keyed, type Known, type Needs, stampOf } from './command.rules.js';
import { DebitRequest, waitSeconds } from './debit.rules.js';

export const lifetimeSeconds = field.integer(1, 30 * 24 * 3600);

export const HoldRequest = DebitRequest.extend({
  expires_in_seconds: lifetimeSeconds.default(3600).describe('Counted from when the hold opens.'),
  funding: field.oneOf(['wallet', 'card']).default('wallet'),
  wait_seconds: waitSeconds.prefault(15),
});
export type HoldRequest = z.infer<typeof HoldRequest>;

/** The hold has reached the bank, so it is settled through its payment. */
export const ON_A_CARD = 'on_a_card';

type Posted = Answer<PostedHoldView>;

const posted = (book: Book, hold: Hold, replayed = false): Posted => ({
  result: viewPostedHold(hold, book.wallet),
  replayed,
});

export const needsOfHold = (request: HoldRequest): Needs => ({
  projectId: request.project_id,
  smithId: request.smith_id,
});

/** A card hold brings its own funds. */
export const spendOf = (stamp: Stamp, amount: Cents, funding: Hold['funding'], mayWait: boolean): Spend => ({
  stamp,
  amount,
  mayWait,
  needsCard: funding === 'card',
  skips: funding === 'card' ? ['approval', 'funds'] : ['approval'],
});

/** Adds the hold if the gates let it. Unless it waits for approval, it is the caller's to open. */
export function admitHold(
  book: Book,
  stamp: Stamp,
  id: string,
  caller: Caller,
  request: HoldRequest,
  mayWait: boolean,
): Hold | Stopped {
  const { amount_cents: amount, funding, allow_overdraft: hasHappened } = request;
  const mustAsk = !hasHappened && needsApproval(book.wallet, amount);
  const spend = spendOf(stamp, amount, funding, mayWait);
  const stopped = hasHappened
    ? undefined
    : gate(book, mustAsk ? { ...spend, skips: ['approval', 'funds'] } : spend);
  if (stopped) return stopped;
  const hold = addHold(book, {
    ...stamp,
    id,
    amount,
    funding,
    lifetimeSeconds: request.expires_in_seconds,
    idempotencyKey: caller.claim?.key ?? null,
    description: request.description ?? null,
    metadata: request.metadata ?? null,
  });
  if (mustAsk) requestApproval(book, hold);
  return hold;
}

export const placeHoldCommand = (
  caller: Caller,
  request: HoldRequest,
  mayWait: boolean,
): Command<Posted | typeof AWAITING_CHARGE> =>
  keyed<PostedHoldView, typeof AWAITING_CHARGE>(caller.claim, {
    organizationId: caller.organizationId,
    needs: needsOfHold(request),
    decide(book, known) {
      const stamp = stampOf(known, needsOfHold(request));
      if (isRefusal(stamp)) return stamp;
      const hold = admitHold(book, stamp, book.newId('hold'), caller, request, mayWait);
      if (typeof hold === 'string' || isRefusal(hold)) return hold;
      if (hold.status === 'pending') openHold(book, hold);
      return posted(book, hold);
    },
  });

export function notOpen({ status, captured, closedAt }: Hold): Refusal {
  if (!closedAt)
    return new Refusal('hold_not_open', `The hold is not open yet: it is ${status}.`, {
      hold_status: status,
    });
  const outcome = status === 'captured' ? `captured for ${formatDecimal(captured ?? 0n)} cents` : status;
  return new Refusal('hold_settled', `The hold is ${outcome} already.`, { hold_status: status });
}

export type HoldCommand = Command<Posted | typeof ON_A_CARD>;

function holdCommand(
  caller: Caller,
  id: string,
  change: (book: Book, hold: Hold, known: Known) => Posted | Refusal,
): HoldCommand {
  const inWallet = keyed<PostedHoldView>(caller.claim, {
    organizationId: caller.organizationId,
    needs: { holdId: id },
    decide(book, known) {
      const hold = holdIn(book, known, id);
      return !hold || hold.isRun ? notFound('hold', id) : change(book, hold, known);
    },
  });
  // A card hold keeps receipts of its own kind, so it leaves before its key is looked at.
  return {
    ...inWallet,
    decide: (book, known) => (holdIn(book, known, id)?.paymentId ? ON_A_CARD : inWallet.decide(book, known)),
  };
}

export const captureCommand = (caller: Caller, id: string, asked: Cents | undefined): HoldCommand =>
  holdCommand(caller, id, (book, hold, known) => {
    const amount = asked ?? hold.amount;
    if (hold.captured === amount) return posted(book, hold, true);
    const isLate = hold.status === 'expired' && hold.openedAt !== null;
    if (hold.status !== 'open' && !isLate) return notOpen(hold);
    captureHold(book, hold, amount, customerOf(known, hold.smithId));
    return posted(book, hold);
  });

export const voidCommand = (caller: Caller, id: string): HoldCommand =>
  holdCommand(caller, id, (book, hold) => {
    if (hold.status === 'voided') return posted(book, hold, true);
    if (hold.status === 'open') releaseHold(book, hold, 'voided');
    else if (hold.status === 'pending_approval') noteDecision(book, hold, 'canceled', caller.actor);
    // It holds nothing any more, but from now on a late capture contradicts the caller.
    else if (hold.status === 'expired') closeHold(book, hold, 'voided');
    else return notOpen(hold);
    return posted(book, hold);
  });

export const extendCommand = (caller: Caller, id: string, seconds: number): HoldCommand =>
  holdCommand(caller, id, (book, hold) => {
    if (hold.status !== 'open') return notOpen(hold);
    extendHold(book, hold, seconds);
    return posted(book, hold);
  });
