import { z } from 'zod';
import { formatDecimal } from '../../../platform/decimal.js';
import type { Caller } from '../../kernel/claim.rules.js';
import * as field from '../../kernel/fields.js';
import type { Cents } from '../../kernel/money.js';
import { isRefusal, notFound, Refusal } from '../../kernel/refusal.js';
import type { Book } from '../book.rules.js';
import { gate, type Spend } from '../gates.rules.js';
import { type PostedHoldView, viewPostedHold } from '../hold.view.js';
import {
  addHold,
  captureHold,
  closeHold,
  extendHold,
  type Hold,
  isOrder,
  needsApproval,
  noteDecision,
  openHold,
  releaseHold,
  requestApproval,
} from '../holds.rules.js';
import { type Cost, requestOf } from '../items.rules.js';
import { spellAmount, worthOf } from '../shown.rules.js';
import type { Attribution } from '../usage.rules.js';
import type { Wallet } from '../wallet.rules.js';
import {
  attributionOf,
  type Command,
  customerOf,
  holdIn,
  keyed,
  type Needs,
  type Prefetched,
} from './command.rules.js';
import {
  type AskedCost,
  atMostOneCost,
  costFields,
  costOf,
  isSameCost,
  namesCost,
  oneCost,
} from './cost.rules.js';
import { DebitFields, waitSeconds } from './debit.rules.js';
import { applied, type Outcome, refused, replayed, type Stopped } from './outcome.rules.js';

export const lifetimeSeconds = field.integer(1, 30 * 24 * 3600);

export const HoldRequest = DebitFields.extend({
  expires_in_seconds: lifetimeSeconds.default(3600).describe('Counted from when the hold opens.'),
  funding: field.oneOf(['wallet', 'card']).default('wallet'),
  wait_seconds: waitSeconds.prefault(15),
}).check(oneCost);
export type HoldRequest = z.infer<typeof HoldRequest>;

export const CaptureRequest = z
  .strictObject({ ...costFields, amount_cents: costFields.amount_cents.describe('Default: all of it.') })
  .check(atMostOneCost);

type Posted = Outcome<PostedHoldView>;

const posted = (book: Book, hold: Hold): Posted => applied(viewPostedHold(hold, book.wallet));
const repeated = (book: Book, hold: Hold): Posted => replayed(viewPostedHold(hold, book.wallet));

export const needsOfHold = (request: HoldRequest): Needs => ({
  projectId: request.project_id,
  smithId: request.smith_id,
  items: request.items,
});

/** A card hold brings its own funds. */
export const spendOf = (
  attribution: Attribution,
  amount: Cents,
  funding: Hold['funding'],
  mayWait: boolean,
): Spend => ({
  attribution,
  amount,
  mayWait,
  needsCard: funding === 'card',
  skips: funding === 'card' ? ['approval', 'funds'] : ['approval'],
});

/** Adds the hold if the gates let it. Unless it waits for approval, it is the caller's to open. */
export function admitHold(
  book: Book,
  attribution: Attribution,
  id: string,
  caller: Caller,
  request: HoldRequest,
  { amount, items }: Cost,
  mayWait: boolean,
): { kind: 'admitted'; hold: Hold } | Stopped {
  const { funding, allow_overdraft: hasHappened } = request;
  const mustAsk = !hasHappened && needsApproval(book.wallet, amount);
  const spend = spendOf(attribution, amount, funding, mayWait);
  const stopped = hasHappened
    ? undefined
    : gate(book, mustAsk ? { ...spend, skips: ['approval', 'funds'] } : spend);
  if (stopped) return stopped;
  const hold = addHold(book, {
    ...attribution,
    id,
    amount,
    items,
    funding,
    lifetimeSeconds: request.expires_in_seconds,
    idempotencyKey: caller.claim?.key ?? null,
    description: request.description ?? null,
    metadata: request.metadata ?? null,
  });
  if (mustAsk) requestApproval(book, hold);
  return { kind: 'admitted', hold };
}

export const placeHoldCommand = (caller: Caller, request: HoldRequest, mayWait: boolean): HoldCommand =>
  keyed(caller.claim, {
    organizationId: caller.organizationId,
    needs: needsOfHold(request),
    decide(book, prefetched) {
      const attribution = attributionOf(prefetched, needsOfHold(request));
      if (isRefusal(attribution)) return refused(attribution);
      const cost = costOf(book, prefetched.rates, request);
      if (isRefusal(cost)) return refused(cost);
      const admission = admitHold(book, attribution, book.newId('hold'), caller, request, cost, mayWait);
      if (admission.kind !== 'admitted') return admission;
      const { hold } = admission;
      if (hold.status === 'pending') openHold(book, hold);
      return posted(book, hold);
    },
  });

/** A card hold is money, so it passes no `wallet`. */
export function notOpen({ status, captured, closedAt }: Hold, wallet?: Wallet): Refusal {
  if (!closedAt)
    return new Refusal('hold_not_open', `The hold is not open yet: it is ${status}.`, {
      hold_status: status,
    });
  const amount = wallet ? spellAmount(wallet, captured ?? 0n) : `${formatDecimal(captured ?? 0n)} cents`;
  const outcome = status === 'captured' ? `captured for ${amount}` : status;
  return new Refusal('hold_settled', `The hold is ${outcome} already.`, { hold_status: status });
}

export type HoldCommand = Command<PostedHoldView>;

function holdCommand(
  caller: Caller,
  id: string,
  change: (book: Book, hold: Hold, prefetched: Prefetched) => Posted,
  items?: Needs['items'],
): HoldCommand {
  const inWallet = keyed<PostedHoldView>(caller.claim, {
    organizationId: caller.organizationId,
    needs: { holdId: id, items },
    decide(book, prefetched) {
      const hold = holdIn(book, prefetched, id);
      return isOrder(hold) ? change(book, hold, prefetched) : refused(notFound('hold', id));
    },
  });
  // A card hold stores answers of its own kind, so it leaves before its key is looked at.
  return {
    ...inWallet,
    decide: (book, prefetched) =>
      holdIn(book, prefetched, id)?.paymentId ? { kind: 'on_a_card' } : inWallet.decide(book, prefetched),
  };
}

/** A capture that names no cost asks for what its hold did. */
export function askedOfCapture({ wallet }: Book, hold: Hold, request: AskedCost): AskedCost {
  // In cents, a repeat can be compared with what was captured. Credits that are refused stay for `costOf` to say why.
  const worth = request.credits === undefined ? undefined : worthOf(wallet, request.credits);
  if (typeof worth === 'bigint') return { amount_cents: worth };
  if (namesCost(request)) return request;
  return hold.items ? { items: requestOf(hold.items) } : { amount_cents: hold.amount };
}

export const repeatsCapture = ({ captured, capturedItems }: Hold, asked: AskedCost): boolean =>
  captured !== null && isSameCost({ amount: captured, items: capturedItems }, asked);

export function captureCommand(caller: Caller, id: string, request: AskedCost): HoldCommand {
  const capture = (book: Book, hold: Hold, prefetched: Prefetched): Posted => {
    const asked = askedOfCapture(book, hold, request);
    if (repeatsCapture(hold, asked)) return repeated(book, hold);
    const isLate = hold.status === 'expired' && hold.openedAt !== null;
    if (hold.status !== 'open' && !isLate) return refused(notOpen(hold, book.wallet));
    const cost = costOf(book, prefetched.rates, asked, hold.items);
    if (isRefusal(cost)) return refused(cost);
    captureHold(book, hold, cost, customerOf(prefetched, hold.smithId));
    return posted(book, hold);
  };
  return holdCommand(caller, id, capture, request.items);
}

export const voidCommand = (caller: Caller, id: string): HoldCommand =>
  holdCommand(caller, id, (book, hold) => {
    if (hold.status === 'voided') return repeated(book, hold);
    if (hold.status === 'open') releaseHold(book, hold, 'voided');
    else if (hold.status === 'pending_approval') noteDecision(book, hold, 'canceled', caller.actor);
    // It holds nothing any more, but from now on a late capture contradicts the caller.
    else if (hold.status === 'expired') closeHold(book, hold, 'voided');
    else return refused(notOpen(hold, book.wallet));
    return posted(book, hold);
  });

export const extendCommand = (caller: Caller, id: string, seconds: number): HoldCommand =>
  holdCommand(caller, id, (book, hold) => {
    if (hold.status !== 'open') return refused(notOpen(hold, book.wallet));
    extendHold(book, hold, seconds);
    return posted(book, hold);
  });
