import { type Decimal, divideHalfEven, ONE } from '../../platform/decimal.js';
import { centsPerUnit } from '../accounts/currency.rules.js';
import type { Metadata } from '../fields.js';
import type { BillingMode } from '../ledger/wallet.rules.js';
import type { Stamp } from '../metering/usage.rules.js';
import type { Cents } from '../money.js';
import type { PricedCall } from '../prices/call.rules.js';

/** What turns a provider's cost into a charge. It is fixed when a run starts. */
export interface Pricing {
  usdRate: Decimal;
  marginPercent: Decimal;
}

/** A row of `runs`, whose columns the migration explains. */
export interface Run extends Stamp, Pricing {
  readonly organizationId: string;
  readonly id: string;
  readonly estimate: Cents;
  readonly billingMode: BillingMode;
  readonly idempotencyKey: string | null;
  readonly metadata: Metadata | null;
  readonly expiresAt: Date;
  readonly createdAt: Date;
  finishedAt: Date | null;
  fingerprint: string | null;
  costUsd: Decimal | null;
  charged: Cents | null;
  balanceAfter: Cents | null;
  entryId: string | null;
}

/** cost x rate x (1 + margin), rounded once. */
export const chargeFor = (costUsd: Decimal, { usdRate, marginPercent }: Pricing, currency: string): Cents =>
  divideHalfEven(costUsd * usdRate * (100n * ONE + marginPercent) * centsPerUnit(currency), 100n * ONE * ONE);

/** Each call's share is the growth of the rounded total, so the shares add up to the charge for all. */
export function chargeCalls(
  calls: PricedCall[],
  pricing: Pricing,
  currency: string,
): (PricedCall & { charged: Cents })[] {
  let [cost, charged] = [0n, 0n];
  return calls.map((call) => {
    const before = charged;
    cost += call.costUsd;
    charged = chargeFor(cost, pricing, currency);
    return { ...call, charged: charged - before };
  });
}
