// Reads a wallet's limits in the round trip that locks it, where its last transaction showed that it has some.
import { LRUCache } from 'lru-cache';
import type { Clock } from '../../platform/clock.js';
import type { Queryable } from '../../platform/database/database.js';
import { MINUTE_MS } from '../../platform/time.js';
import type { Command } from '../ledger/commands/command.rules.js';
import { inherit } from '../ledger/limits/default.rules.js';
import { EVERY_MEMBER, type Limit } from '../ledger/limits/limit.rules.js';
import type { WalletRow } from '../ledger/wallet.rules.js';
import { findFirstLimits } from './limits.store.js';
import { type Cohort, findMemberTotals, type MemberTotals } from './member-totals.store.js';

/** Past this many, looking up a batch's scopes costs less than reading them all. */
const FEW = 8;

/** What was read under the lock. Whatever is absent has to be looked up. */
export interface ReadAhead {
  /** By organization, all of its limits. */
  limits: ReadonlyMap<string, Limit[]>;
  /** By the key of a default's window, and then by member. */
  totals: ReadonlyMap<string, ReadonlyMap<string, MemberTotals>>;
}

export const NOTHING_AHEAD: ReadAhead = { limits: new Map(), totals: new Map() };

/** Names all that a member's totals depend on, but for the member. */
export const windowKeyOf = ({ organizationId, id, duration, windowStart }: Limit): string =>
  `${organizationId} ${id} ${duration} ${windowStart.getTime()}`;

const isSmithDefault = ({ scope, scopeId }: Limit): boolean => scope === 'smith' && scopeId === EVERY_MEMBER;

/** What it remembers decides only the cost. A wrong guess reads rows that nobody uses, or leaves a query for later. */
export class LimitsAhead {
  /** Of each wallet with few limits, its defaults for smiths. */
  private readonly smithDefaults = new LRUCache<string, Limit[]>({ max: 10_000 });
  private readonly withMany = new LRUCache<string, true>({ max: 10_000, ttl: MINUTE_MS });

  constructor(private readonly clock: Clock) {}

  note({ organizationId, hasLimits }: WalletRow): void {
    if (!hasLimits) this.smithDefaults.delete(organizationId);
    else if (!this.smithDefaults.has(organizationId) && !this.withMany.has(organizationId))
      this.smithDefaults.set(organizationId, []);
  }

  /** Must be called after the statement that takes the locks has been sent. */
  async read(tx: Queryable, commands: Command<unknown>[]): Promise<ReadAhead> {
    const smithsOf = new Map<string, Set<string>>();
    for (const { organizationId, needs } of commands) {
      if (!this.smithDefaults.has(organizationId)) continue;
      const smiths = smithsOf.get(organizationId) ?? new Set();
      smithsOf.set(organizationId, needs.smithId ? smiths.add(needs.smithId) : smiths);
    }
    if (smithsOf.size === 0) return NOTHING_AHEAD;

    const now = this.clock.now();
    const cohorts = [...smithsOf].flatMap(([organizationId, smiths]): Cohort[] => {
      const defaults = (smiths.size > 0 && this.smithDefaults.get(organizationId)) || [];
      return defaults.map((budget) => ({ budget: inherit(budget, EVERY_MEMBER, now), ids: [...smiths] }));
    });
    const [limits, totals] = await Promise.all([
      this.readLimits(tx, [...smithsOf.keys()]),
      findMemberTotals(tx, 'smith', cohorts),
    ]);
    return {
      limits,
      totals: new Map([...totals].map(([{ budget }, found]) => [windowKeyOf(budget), found])),
    };
  }

  private async readLimits(tx: Queryable, organizationIds: string[]): Promise<ReadAhead['limits']> {
    const limitsOf = new Map(organizationIds.map((id): [string, Limit[]] => [id, []]));
    for (const limit of await findFirstLimits(tx, organizationIds, FEW + 1))
      limitsOf.get(limit.organizationId)?.push(limit);
    for (const [organizationId, limits] of limitsOf) {
      if (limits.length <= FEW) {
        this.smithDefaults.set(organizationId, limits.filter(isSmithDefault));
        continue;
      }
      limitsOf.delete(organizationId);
      this.smithDefaults.delete(organizationId);
      this.withMany.set(organizationId, true);
    }
    return limitsOf;
  }
}
