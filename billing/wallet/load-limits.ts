import type { Queryable } from '../../platform/database/database.js';
import type { Book } from '../ledger/book.rules.js';
import { copyFor, defaultScopeOf, defaultsFor, inherit, resume } from '../ledger/limits/default.rules.js';
import {
  EVERY_MEMBER,
  keyOf,
  type Limit,
  type LimitRefusal,
  rearm,
  type Scope,
  scopesOf,
} from '../ledger/limits/limit.rules.js';
import { BUDGET_SCOPES } from '../ledger/limits/limit.view.js';
import { leavesWindowAt, windowStart } from '../ledger/limits/window.rules.js';
import type { Attribution } from '../ledger/usage.rules.js';
import { NOTHING_AHEAD, type ReadAhead, windowKeyOf } from './limits-ahead.js';
import { findLimits } from './limits.store.js';
import { type Cohort, findMemberTotals, type MemberTotals } from './member-totals.store.js';
import { countedBetween, oldestSpendReaches } from './spend.store.js';

/** Sets `resetsAt` by the oldest spend in the window. */
export async function findNextReset(db: Queryable, limit: Limit, now: Date): Promise<void> {
  const isAnyLeft = limit.strategy === 'sliding' && limit.spent > 0n;
  const oldest = isAnyLeft ? await oldestSpendReaches(db, limit, 1n) : undefined;
  limit.resetsAt = leavesWindowAt(limit, oldest ?? now);
}

/** Moves a limit's window up to `now`. Only what has left is read, so the cost does not grow with the window. */
export async function moveWindow(db: Queryable, limit: Limit, now: Date): Promise<Limit> {
  if (limit.resetsAt > now) return limit;
  const start = windowStart(limit, now);
  limit.spent -=
    limit.strategy === 'fixed' ? limit.spent : await countedBetween(db, limit, limit.windowStart, start);
  limit.windowStart = start;
  await findNextReset(db, limit, now);
  rearm(limit);
  return limit;
}

/** Members of one default, none of whom has been counted yet. */
type Members = [Limit, ...Limit[]];

function count(member: Limit, totals: MemberTotals | undefined): void {
  if (!totals) throw new Error(`The ${member.scope} ${member.scopeId} was not counted`);
  if (totals.amount !== null) resume(member, totals);
  else [member.spent, member.held] = [totals.spent, totals.held];
}

/** Those that were not read ahead take one statement for each kind of member. */
async function countMembers(db: Queryable, groups: Members[], ahead: ReadAhead): Promise<void> {
  const unread = new Map<Cohort, Limit[]>();
  for (const members of groups) {
    const read = ahead.totals.get(windowKeyOf(members[0]));
    const others: Limit[] = [];
    for (const member of members)
      if (read?.has(member.scopeId)) count(member, read.get(member.scopeId));
      else others.push(member);
    if (others[0]) unread.set({ budget: others[0], ids: others.map(({ scopeId }) => scopeId) }, others);
  }
  const counting = BUDGET_SCOPES.map(async (scope) => {
    const cohorts = [...unread.keys()].filter(({ budget }) => budget.scope === scope);
    for (const [cohort, totals] of await findMemberTotals(db, scope, cohorts))
      for (const member of unread.get(cohort) ?? []) count(member, totals.get(member.scopeId));
  });
  await Promise.all(counting);
}

/** Some scopes of one organization, and the map that is to receive the limits on each. */
export interface LimitsWanted {
  organizationId: string;
  now: Date;
  scopes: Scope[];
  into: Book['limits'];
}

/** The scopes that the map lacks, each once. It gets an empty list for each. */
function openScopes({ scopes, into }: LimitsWanted): Scope[] {
  return scopes.filter((scope) => {
    const key = keyOf(scope);
    if (into.has(key)) return false;
    into.set(key, []);
    return true;
  });
}

/** By organization, and then by the key of the scope: the limits of these scopes, and the defaults for their kinds. */
async function findStored(
  db: Queryable,
  wanted: LimitsWanted[],
  ahead: ReadAhead,
): Promise<Map<string, Map<string, Limit[]>>> {
  const keys: Parameters<typeof findLimits>[1] = [];
  for (const { organizationId, scopes } of wanted) {
    if (ahead.limits.has(organizationId)) continue;
    for (const { scope, scopeId } of scopes)
      if (scopeId !== EVERY_MEMBER) keys.push({ organizationId, scope, scopeId });
    for (const scope of BUDGET_SCOPES)
      if (scopes.some((each) => each.scope === scope))
        keys.push({ organizationId, scope, scopeId: EVERY_MEMBER });
  }
  const stored = new Map(wanted.map(({ organizationId }) => [organizationId, new Map<string, Limit[]>()]));
  const lookedUp = keys.length > 0 ? await findLimits(db, keys) : [];
  for (const limit of lookedUp.concat(...ahead.limits.values())) {
    const byScope = stored.get(limit.organizationId);
    byScope?.set(keyOf(limit), [...(byScope.get(keyOf(limit)) ?? []), limit]);
  }
  return stored;
}

/**
 * Finds what is in force on each scope: its own limits, and the defaults that those do not replace. A scope that the
 * map has already is left alone, since that copy is the fresher one.
 */
export async function findLimitsInForce(
  db: Queryable,
  asked: LimitsWanted[],
  ahead = NOTHING_AHEAD,
): Promise<void> {
  const wanted = asked.map((each) => ({ ...each, scopes: openScopes(each) }));
  const stored = await findStored(db, wanted, ahead);
  const membersOf = new Map<Limit, Members>();
  const inForce = wanted.map(({ organizationId, now, scopes, into }) => {
    const byScope = stored.get(organizationId);
    const all: Limit[] = [];
    for (const scope of scopes) {
      const key = keyOf(scope);
      const limits = byScope?.get(key)?.slice() ?? [];
      for (const budget of defaultsFor(limits, byScope?.get(keyOf(defaultScopeOf(scope))) ?? [])) {
        const others = membersOf.get(budget);
        const member = others ? copyFor(others[0], scope.scopeId) : inherit(budget, scope.scopeId, now);
        if (!others?.push(member)) membersOf.set(budget, [member]);
        limits.push(member);
      }
      into.set(key, limits);
      for (const limit of limits) all.push(limit);
    }
    return { all, now };
  });
  if (membersOf.size > 0) await countMembers(db, [...membersOf.values()], ahead);
  await Promise.all(
    inForce.flatMap(({ all, now }) =>
      all
        .filter(({ resetsAt }) => resetsAt.getTime() <= now.getTime())
        .map((limit) => moveWindow(db, limit, now)),
    ),
  );
}

/** Adds the limits on these scopes to their books. A wallet without limits costs no query. */
export const loadLimitsOfScopes = (
  tx: Queryable,
  wanted: [Book, Scope[]][],
  ahead?: ReadAhead,
): Promise<void> =>
  findLimitsInForce(
    tx,
    wanted
      .filter(([book]) => book.wallet.hasLimits)
      .map(([{ wallet, now, limits }, scopes]) => ({
        organizationId: wallet.organizationId,
        now,
        scopes,
        into: limits,
      })),
    ahead,
  );

/** Must come before any rule that spends, holds or releases under these attributions, and before such a hold is stored. */
export const loadLimits = (tx: Queryable, book: Book, ...attributions: Attribution[]): Promise<void> =>
  loadLimitsOfScopes(tx, [[book, attributions.flatMap(scopesOf)]]);

/** A sliding window opens bit by bit, so the refusal names the time at which enough has left for this spend. */
export async function nameTrueReset(db: Queryable, refusal: LimitRefusal, now: Date): Promise<void> {
  const { limit, excess } = refusal;
  if (limit.strategy === 'fixed') return;
  const spentAt = excess <= limit.spent ? await oldestSpendReaches(db, limit, excess) : undefined;
  refusal.fields.resets_at = leavesWindowAt(limit, spentAt ?? now).toISOString();
}
