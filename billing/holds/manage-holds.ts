import type { Caller } from '../accounts/caller.rules.js';
import type { Billing } from '../billing.js';
import type { Answer } from '../idempotency/claim.rules.js';
import type { Cents } from '../money.js';
import type { Refusal } from '../refusal.js';
import {
  captureCommand,
  extendCommand,
  type HoldCommand,
  type HoldRequest,
  ON_A_CARD,
  placeHoldCommand,
  voidCommand,
} from '../wallet/commands/hold.rules.js';
import { submitSpend } from '../wallet/spend.js';
import { captureCardHold, extendCardHold, placeCardHold, voidCardHold } from './card-holds.js';
import type { Hold } from './hold.rules.js';
import type { PostedHoldView } from './hold.view.js';
import { getHold } from './holds.store.js';

export type HoldOutcome = Answer<PostedHoldView | Refusal> | Refusal;

export function placeHold(billing: Billing, caller: Caller, request: HoldRequest): Promise<HoldOutcome> {
  if (request.funding === 'card') return placeCardHold(billing, caller, request);
  return submitSpend(billing, request.wait_seconds, (mayWait) =>
    billing.wallets.submit(placeHoldCommand(caller, request, mayWait)),
  );
}

async function change(
  { wallets }: Billing,
  command: HoldCommand,
  onACard: () => Promise<HoldOutcome>,
): Promise<HoldOutcome> {
  const outcome = await wallets.submit(command);
  return outcome === ON_A_CARD ? onACard() : outcome;
}

export const capture = (billing: Billing, caller: Caller, id: string, amount?: Cents): Promise<HoldOutcome> =>
  change(billing, captureCommand(caller, id, amount), () => captureCardHold(billing, caller, id, amount));

export const voidHold = (billing: Billing, caller: Caller, id: string): Promise<HoldOutcome> =>
  change(billing, voidCommand(caller, id), () => voidCardHold(billing, caller, id));

export const extend = (billing: Billing, caller: Caller, id: string, seconds: number): Promise<HoldOutcome> =>
  change(billing, extendCommand(caller, id, seconds), () => extendCardHold(billing, caller, id, seconds));

/** The hold as it stands, after any expiry that is due. */
export async function readHold({ db, wallets }: Billing, organizationId: string, id: string): Promise<Hold> {
  await wallets.read(organizationId);
  return getHold(db, organizationId, id);
}
