import { z } from 'zod';
import { formatDecimal } from '../../platform/decimal.js';
import { isoOrNull, SECOND_MS } from '../../platform/time.js';
import { MILL, type Usd } from '../price.rules.js';
import { owedIn, type Payout, PAYOUT_STATUSES, RAILS, type Standing } from './earning.rules.js';

const usd = (meaning: string): z.ZodString => z.string().describe(`${meaning} Exact US dollars.`);

export const StandingView = z
  .object({
    completions: z.int(),
    earned_usd: usd('What callers paid.'),
    fee_usd: usd("The platform's part of that."),
    paid_out_usd: usd('What the provider has been paid.'),
    owed_usd: usd('Earned, less the fee and what was paid out.'),
    pending_usd: usd('The part of what is owed that is on its way on chain.'),
  })
  .meta({ id: 'RailEarnings' });

export const viewStanding = (standing: Standing): z.infer<typeof StandingView> => ({
  completions: standing.completions,
  earned_usd: formatDecimal(standing.earned),
  fee_usd: formatDecimal(standing.fee),
  paid_out_usd: formatDecimal(standing.paidOut),
  owed_usd: formatDecimal(owedIn(standing)),
  pending_usd: formatDecimal(standing.pending),
});

export const PayoutView = z
  .object({
    id: z.string(),
    provider_id: z.string(),
    rail: z.enum(RAILS).describe('The rail whose earnings it pays.'),
    method: z.enum(['chain', 'manual']),
    amount_usd: usd('The amount.'),
    status: z.enum(PAYOUT_STATUSES).describe('One that reverted or expired paid nothing.'),
    reference: z.string().nullable(),
    address: z.string().nullable(),
    transaction_hash: z.string().nullable(),
    created_at: z.iso.datetime(),
    closed_at: z.iso.datetime().nullable(),
  })
  .meta({ id: 'Payout' });
export type PayoutView = z.infer<typeof PayoutView>;

export const viewPayout = (payout: Payout): PayoutView => ({
  id: payout.id,
  provider_id: payout.providerId,
  rail: payout.rail,
  method: payout.transfer ? 'chain' : 'manual',
  amount_usd: formatDecimal(payout.amount),
  status: payout.status,
  reference: payout.reference,
  address: payout.transfer?.to ?? null,
  transaction_hash: payout.transfer?.hash ?? null,
  created_at: payout.createdAt.toISOString(),
  closed_at: isoOrNull(payout.closedAt),
});

export const TempoEarningsView = z
  .object({
    unsettled_mills: z.int().describe('Owed on the Tempo rail, rounded down. A mill is $0.001.'),
    last_settlement_at: z.int().nullable().describe('In Unix seconds.'),
    last_settlement_mills: z.int(),
    last_settlement_tx: z.string().nullable(),
  })
  .meta({ id: 'TempoEarnings' });

export const viewTempoEarnings = (owed: Usd, last?: Payout): z.infer<typeof TempoEarningsView> => ({
  unsettled_mills: Number(owed / MILL),
  last_settlement_at: last?.closedAt ? Math.floor(last.closedAt.getTime() / SECOND_MS) : null,
  last_settlement_mills: Number((last?.amount ?? 0n) / MILL),
  last_settlement_tx: last?.transfer?.hash ?? null,
});
