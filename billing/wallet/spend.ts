import { setTimeout as sleep } from 'node:timers/promises';
import { type Decimal, toNumber } from '../../platform/decimal.js';
import { SECOND_MS } from '../../platform/time.js';
import type { Billing } from '../billing.js';
import type { Answer } from '../idempotency/claim.rules.js';
import type { PostedEntryView } from '../ledger/entry.view.js';
import { LimitRefusal } from '../limits/limit.rules.js';
import { nameTrueReset } from '../limits/load-limits.js';
import type { Refusal } from '../refusal.js';
import { debitCommand, type KeyedDebit } from './commands/debit.rules.js';
import { AWAITING_CHARGE, type Stopped } from './gates.rules.js';

const ASK_AGAIN_MS = 150;

/** Attempts new spend, and keeps asking for up to `waitSeconds` while a charge that would cover it is on its way. */
export async function submitSpend<Result>(
  { db, clock }: Billing,
  waitSeconds: Decimal,
  attempt: (mayWait: boolean) => Promise<Result | Stopped>,
): Promise<Result | Refusal> {
  const deadline = waitSeconds === 0n ? 0 : performance.now() + toNumber(waitSeconds) * SECOND_MS;
  for (;;) {
    const outcome = await attempt(performance.now() < deadline);
    if (outcome instanceof LimitRefusal) await nameTrueReset(db, outcome, clock.now());
    if (outcome !== AWAITING_CHARGE) return outcome;
    await sleep(ASK_AGAIN_MS);
  }
}

export const debit = (
  billing: Billing,
  organizationId: string,
  request: KeyedDebit,
): Promise<Answer<PostedEntryView> | Refusal> =>
  submitSpend(billing, request.wait_seconds, (mayWait) =>
    billing.wallets.submit(debitCommand(organizationId, request, mayWait)),
  );
