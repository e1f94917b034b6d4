import type { Billing } from '../billing.js';
import { lockLog } from './meter-events.store.js';
import { endOf, type Period } from './period.rules.js';
import { clocksBefore } from './rollups.store.js';

/**
 * Makes a period that has ended final before it is read. Usage is dated under the wallet's lock or the meter
 * log's, by a clock that never runs backwards. Taking each lock once waits for the writes still under way,
 * and moves that clock past the period, even for a server whose own is slow.
 */
export async function closeIfEnded(
  { db, wallets, clock }: Billing,
  organizationId: string,
  period: Period | undefined,
): Promise<void> {
  if (period === undefined || clock.now() < endOf(period)) return;
  const isBehind = await clocksBefore(db, organizationId, endOf(period));
  if (isBehind.wallet) await wallets.transact(organizationId, () => undefined);
  if (isBehind.meterLog) await lockLog(db, organizationId, endOf(period));
}
