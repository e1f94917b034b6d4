import type { Billing } from '../billing.js';
import { closeIfEnded } from './close-period.js';
import type { UsageFilter } from './filter.store.js';
import { periodOf } from './period.rules.js';
import type { Grouping } from './rollup.rules.js';
import { type RollupView, viewMeterSum, viewUsageSum } from './rollup.view.js';
import { sumMeters, sumUsage } from './rollups.store.js';

export async function readRollup(
  billing: Billing,
  filter: UsageFilter,
  grouping: Grouping,
): Promise<RollupView> {
  const { db, wallets, clock } = billing;
  const { organizationId, period = periodOf(clock.now()) } = filter;
  await closeIfEnded(billing, organizationId, period);
  const [{ currency }, groups, meters] = await Promise.all([
    wallets.read(organizationId),
    sumUsage(db, { ...filter, period }, grouping),
    sumMeters(db, { ...filter, period }, grouping),
  ]);
  return {
    period,
    group_by: grouping,
    currency,
    groups: groups.map(viewUsageSum),
    meters: meters.map(viewMeterSum),
  };
}
