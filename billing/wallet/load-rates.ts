import type { Queryable } from '../../platform/database/database.js';
import type { Scoped } from '../../platform/database/sql.js';
import type { Rate } from '../directory/rates/rate.rules.js';
import { findLiveRates, findVersions } from '../directory/rates/rates.store.js';
import { type Item, NO_RATES, type RateCard } from '../ledger/items.rules.js';
import { findLatestUsage, type LatestUsage } from './rate-usage.store.js';

interface Wanting<Wanted> {
  organizationId: string;
  items?: readonly Wanted[] | null;
}

/** Gathers what a batch needs of the rate card. Its cost goes by the wallets and the rates, not by the commands. */
export class RateCards {
  private readonly versions = new Map<string, Rate[]>();
  private readonly usage = new Map<string, Map<string, LatestUsage>>();

  constructor(private readonly db: Queryable) {}

  /** For items that are to be priced by what is in force. Without any, it costs no query. */
  async loadLive(wanting: readonly Wanting<Pick<Item, 'rate'>>[]): Promise<void> {
    const pairs = pairsOf(wanting);
    if (pairs.length === 0) return;
    const distinct = (side: 0 | 1): string[] => [...new Set(pairs.map((pair) => pair[side]))];
    await this.add(findLiveRates(this.db, distinct(0), distinct(1)), pairs);
  }

  /** For items that keep the versions which they were priced by. */
  async loadPinned(wanting: readonly Wanting<Pick<Item, 'rate' | 'version'>>[]): Promise<void> {
    const items = wanting.flatMap((each) => each.items ?? []);
    if (items.length > 0) await this.add(findVersions(this.db, items), pairsOf(wanting));
  }

  of(organizationId: string): RateCard {
    if (this.versions.size === 0) return NO_RATES;
    return { versions: this.versions, usage: this.usage.get(organizationId) ?? NO_RATES.usage };
  }

  private async add(reading: Promise<Rate[]>, pairs: Scoped[]): Promise<void> {
    const [rates, usage] = await Promise.all([reading, findLatestUsage(this.db, pairs)]);
    for (const rate of rates) {
      const known = this.versions.get(rate.id);
      if (known) known.push(rate);
      else this.versions.set(rate.id, [rate]);
    }
    for (const row of usage) {
      const ofWallet = this.usage.get(row.organizationId) ?? new Map<string, LatestUsage>();
      this.usage.set(row.organizationId, ofWallet.set(row.rate, row));
    }
  }
}

function pairsOf(wanting: readonly Wanting<Pick<Item, 'rate'>>[]): Scoped[] {
  const ratesOf = new Map<string, Set<string>>();
  const pairs: Scoped[] = [];
  for (const { organizationId, items } of wanting) {
    if (!items) continue;
    const rates = ratesOf.get(organizationId) ?? new Set();
    ratesOf.set(organizationId, rates);
    for (const { rate } of items) {
      if (!rates.has(rate)) pairs.push([organizationId, rate]);
      rates.add(rate);
    }
  }
  return pairs;
}
