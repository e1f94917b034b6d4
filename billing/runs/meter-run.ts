import { newId } from '../../platform/ids.js';
import type { Caller } from '../accounts/caller.rules.js';
import type { Billing } from '../billing.js';
import type { Answer } from '../idempotency/claim.rules.js';
import type { ModelCall } from '../prices/call.rules.js';
import { priceCalls } from '../prices/price-calls.js';
import type { Refusal } from '../refusal.js';
import {
  finishRunCommand,
  type RunRequest,
  type RunTerms,
  startRunCommand,
} from '../wallet/commands/run.rules.js';
import { submitSpend } from '../wallet/spend.js';
import type { FinishedRunView, RunView } from './run.view.js';

export function startRun(
  billing: Billing,
  caller: Caller,
  request: RunRequest,
  terms: Partial<RunTerms> = {},
): Promise<Answer<RunView> | Refusal> {
  const fixed = { ...terms, id: terms.id ?? newId('run') };
  return submitSpend(billing, request.wait_seconds, (mayWait) =>
    billing.wallets.submit(startRunCommand(caller, request, fixed, mayWait)),
  );
}

/** The run's row commits with its debit, so whatever follows from a finish can be derived from that row. */
export async function finishRun(
  { db, wallets, clock }: Billing,
  caller: Caller,
  id: string,
  calls: ModelCall[],
): Promise<Answer<FinishedRunView> | Refusal> {
  return wallets.submit(finishRunCommand(caller, id, calls, await priceCalls(db, calls, clock.now())));
}
