import { z } from 'zod';
import { isoOrNull } from '../../platform/time.js';
import type { Wallet } from '../ledger/wallet.rules.js';
import { wholeCents } from '../money.js';
import { PaymentErrorView } from './payment.view.js';
import { nextDecisionAt } from './schedule.rules.js';

export const CollectionView = z
  .object({
    status: z.enum(['active', 'charging', 'requires_action', 'retrying', 'paused']),
    threshold_cents: z.int(),
    paused_reason: z.string().nullable(),
    payment_id: z.string().nullable().describe('The charge that is under way or waiting.'),
    error: PaymentErrorView.nullable(),
    last_failed_at: z.iso.datetime().nullable(),
    next_attempt_at: z.iso.datetime().nullable().describe('A retry, or the end of the month.'),
  })
  .describe('How the debt of a post-paid wallet is being collected.')
  .meta({ id: 'Collection' });
export type CollectionView = z.infer<typeof CollectionView>;

function obstacleOf(wallet: Wallet): string | null {
  if (!wallet.enforce) return 'not_enforced';
  if (wallet.defaultCardId === null) return 'no_saved_card';
  return wallet.chargePausedReason ?? (wallet.context.automaticCharges ? null : 'automatic_charges_off');
}

function statusOf(wallet: Wallet, now: Date): CollectionView['status'] {
  const { openCharge } = wallet.context;
  if (openCharge) return openCharge.status === 'requires_action' ? 'requires_action' : 'charging';
  if (obstacleOf(wallet)) return 'paused';
  const nextAt = nextDecisionAt(wallet, now);
  if (nextAt && nextAt <= now) return 'charging';
  return wallet.isDelinquent ? 'retrying' : 'active';
}

export function viewCollection(wallet: Wallet, now: Date): CollectionView {
  const status = statusOf(wallet, now);
  return {
    status,
    threshold_cents: wholeCents(wallet.context.postpaid.threshold),
    paused_reason: status === 'paused' ? obstacleOf(wallet) : null,
    payment_id: wallet.context.openCharge?.id ?? null,
    error: wallet.chargeError,
    last_failed_at: isoOrNull(wallet.chargeFailedAt),
    next_attempt_at:
      status === 'active' || status === 'retrying' ? isoOrNull(nextDecisionAt(wallet, now)) : null,
  };
}
