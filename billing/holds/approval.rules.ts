import { DAY_MS } from '../../platform/time.js';
import { type Book, emit } from '../ledger/book.rules.js';
import type { Wallet } from '../ledger/wallet.rules.js';
import type { Cents } from '../money.js';
import type { HintReason } from '../outbox/hint.rules.js';
import { closeHold, expireIn, type Hold } from './hold.rules.js';
import { type ApprovalStatus, viewApproval } from './hold.view.js';

const APPROVAL_WAIT_MS = 7 * DAY_MS;

const ENDINGS = { rejected: 'rejected', expired: 'expired', canceled: 'voided' } as const;

export const needsApproval = (wallet: Wallet, amount: Cents): boolean =>
  wallet.enforce && wallet.approvalThreshold !== null && amount >= wallet.approvalThreshold;

function wakeApproval(book: Book, { id: subjectId, organizationId }: Hold, reason: HintReason): void {
  book.hints.push({ workflow: 'approval', subjectId, organizationId, reason });
}

export function requestApproval(book: Book, hold: Hold): void {
  hold.status = 'pending_approval';
  hold.approval = 'pending';
  expireIn(book, hold, APPROVAL_WAIT_MS);
  emit(book, 'approval.requested', viewApproval(hold));
  wakeApproval(book, hold, 'recorded');
}

/** Any decision but `approved` ends the hold. An approved one is the caller's to open first. */
export function noteDecision(
  book: Book,
  hold: Hold,
  decision: Exclude<ApprovalStatus, 'pending'>,
  by: string | null,
  at: Date = book.now,
): void {
  hold.approval = decision;
  hold.decidedBy = by;
  hold.decidedAt = at;
  if (decision !== 'approved') closeHold(book, hold, ENDINGS[decision], at);
  emit(book, 'approval.decided', viewApproval(hold));
  wakeApproval(book, hold, 'finished');
}
