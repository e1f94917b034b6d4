import { setTimeout as sleep } from 'node:timers/promises';
import { type Decimal, toNumber } from '../../platform/decimal.js';
import { SECOND_MS } from '../../platform/time.js';
import type { Billing } from '../billing.js';
import type { Answer } from '../idempotency/claim.rules.js';
import type { PostedEntryView } from '../ledger/entry.view.js';
import type { Refusal } from '../refusal.js';
import type { Command } from './command.rules.js';
import { debitCommand, type KeyedDebit } from './debit.rules.js';
import { AWAITING_CHARGE } from './gates.rules.js';

const ASK_AGAIN_MS = 150;

/** Submits new spend, and keeps asking for up to `waitSeconds` while a charge that would cover it is on its way. */
export async function submitSpend<Result>(
  { wallets }: Billing,
  waitSeconds: Decimal,
  command: (mayWait: boolean) => Command<Result | typeof AWAITING_CHARGE>,
): Promise<Result | Refusal> {
  const deadline = waitSeconds === 0n ? 0 : performance.now() + toNumber(waitSeconds) * SECOND_MS;
  for (;;) {
    const outcome = await wallets.submit(command(performance.now() < deadline));
    if (outcome !== AWAITING_CHARGE) return outcome;
    await sleep(ASK_AGAIN_MS);
  }
}

export const debit = (
  billing: Billing,
  organizationId: string,
  request: KeyedDebit,
): Promise<Answer<PostedEntryView> | Refusal> =>
  submitSpend(billing, request.wait_seconds, (mayWait) => debitCommand(organizationId, request, mayWait));
