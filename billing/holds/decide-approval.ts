import type { Transaction } from '../../platform/database/database.js';
import { fromInteger } from '../../platform/decimal.js';
import { recordAudit } from '../accounts/audit-log.store.js';
import type { Caller } from '../accounts/caller.rules.js';
import type { Billing } from '../billing.js';
import type { Answer } from '../idempotency/claim.rules.js';
import { once, recall } from '../idempotency/once.js';
import type { Book } from '../ledger/book.rules.js';
import { loadLimits } from '../limits/load-limits.js';
import type { Cents } from '../money.js';
import { requireWorker } from '../payments/await-payment.js';
import { notFound, Refusal } from '../refusal.js';
import { customerOf } from '../wallet/commands/command.rules.js';
import { spendOf } from '../wallet/commands/hold.rules.js';
import { gate, type Stopped } from '../wallet/gates.rules.js';
import { loadKnownFor } from '../wallet/load-known.js';
import { submitSpend } from '../wallet/spend.js';
import { noteDecision } from './approval.rules.js';
import { askBank, awaitBank } from './card-holds.js';
import { type Hold, openHold } from './hold.rules.js';
import { type ApprovalView, viewApproval } from './hold.view.js';
import { findHolds, getHold, loadHold } from './holds.store.js';

type Decision = 'approved' | 'rejected';

/** As long as a new hold waits by default for a reload that would cover it. */
const WAIT_SECONDS = fromInteger(15);

export function setApprovalThreshold(
  { wallets }: Billing,
  caller: Caller,
  threshold: Cents | null,
): Promise<void> {
  return wallets.transact(caller.organizationId, ({ wallet, now }, tx) => {
    wallet.approvalThreshold = threshold;
    recordAudit(tx, caller, now, 'approval_policy.updated', null, { threshold_cents: threshold });
  });
}

/** The hold meets the gates now. If they refuse it, it goes on waiting and can be approved again. */
async function open(book: Book, tx: Transaction, hold: Hold, mayWait: boolean): Promise<Stopped | undefined> {
  // Its smith may have moved to another customer while it waited.
  const needs = { smithId: hold.smithId };
  hold.customerId = customerOf(await loadKnownFor(tx, hold.organizationId, needs), hold.smithId);
  await loadLimits(tx, book, hold);
  const stopped = gate(book, spendOf(hold, hold.amount, hold.funding, mayWait));
  if (stopped) return stopped;
  if (hold.funding === 'card') await askBank(book, tx, hold);
  else openHold(book, hold);
  return undefined;
}

function decideNow(
  { wallets }: Billing,
  caller: Caller,
  id: string,
  decision: Decision,
  mayWait: boolean,
): Promise<Answer<ApprovalView> | Stopped> {
  return wallets.transact(caller.organizationId, async (book, tx) => {
    const earlier = await recall<ApprovalView>(tx, caller.claim);
    if (earlier) return { result: earlier, replayed: true };
    const hold = await loadHold(tx, book, id);
    if (hold.approval === null) return notFound('approval', id);
    if (hold.approval === decision) return { result: viewApproval(hold), replayed: true };
    if (hold.approval !== 'pending')
      return new Refusal('approval_decided', `The approval is ${hold.approval} already.`, {
        approval_status: hold.approval,
      });

    const stopped = decision === 'approved' && (await open(book, tx, hold, mayWait));
    if (stopped) return stopped;
    noteDecision(book, hold, decision, caller.actor);
    recordAudit(tx, caller, book.now, `approval.${decision}`, id, { amount_cents: hold.amount });
    return once(tx, caller.claim, () => viewApproval(hold));
  });
}

export async function decideApproval(
  billing: Billing,
  caller: Caller,
  id: string,
  decision: Decision,
): Promise<Answer<ApprovalView> | Refusal> {
  const [hold] = await findHolds(billing.db, [[caller.organizationId, id]]);
  if (decision === 'approved' && hold?.approval === 'pending' && hold.funding === 'card')
    await requireWorker(billing);
  const outcome = await submitSpend(billing, WAIT_SECONDS, (mayWait) =>
    decideNow(billing, caller, id, decision, mayWait),
  );
  if (outcome instanceof Refusal || outcome.result.hold_status !== 'pending') return outcome;
  await awaitBank(billing, await getHold(billing.db, caller.organizationId, id), outcome.replayed);
  return { ...outcome, result: viewApproval(await getHold(billing.db, caller.organizationId, id)) };
}
