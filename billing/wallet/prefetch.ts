import type { Queryable } from '../../platform/database/database.js';
import type { Scoped } from '../../platform/database/sql.js';
import { DEFAULT_PROJECT } from '../directory/project.rules.js';
import { findProjects } from '../directory/projects.store.js';
import { findSpenders } from '../directory/smiths.store.js';
import { findStoredAnswers } from '../kernel/answers.store.js';
import { slotOf } from '../kernel/claim.rules.js';
import type { Command, Needs, Prefetched } from '../ledger/commands/command.rules.js';
import type { RateCard } from '../ledger/items.rules.js';
import { type Scope, scopesOf, WHOLE_WALLET } from '../ledger/limits/limit.rules.js';
import { findDebitsByKey } from './entries.store.js';
import { findHolds } from './holds.store.js';
import { RateCards } from './load-rates.js';
import { findRuns } from './runs.store.js';

type Needing = Pick<Command<unknown>, 'organizationId' | 'needs'>;

const nothingPrefetched = (rates: RateCard): Prefetched => ({
  debits: new Map(),
  answers: new Map(),
  projects: new Set([DEFAULT_PROJECT]),
  smiths: new Map(),
  holds: new Map(),
  runs: new Map(),
  rates,
});

/** Reads what the commands need, and returns a way to get at each wallet's share. */
export async function prefetch(
  tx: Queryable,
  commands: Needing[],
): Promise<(organizationId: string) => Prefetched> {
  const lookUp = <Row>(
    pick: (needs: Needs) => string | null | undefined,
    find: (db: Queryable, ids: Scoped[]) => Promise<Row[]>,
    among = commands,
  ): Promise<Row[]> | Row[] => {
    const ids: Scoped[] = [];
    for (const { organizationId, needs } of among) {
      const id = pick(needs);
      if (typeof id === 'string') ids.push([organizationId, id]);
    }
    return ids.length > 0 ? find(tx, ids) : [];
  };
  const claims = commands.flatMap((command) => command.needs.claim ?? []);
  const rates = new RateCards(tx);
  const [debits, answers, projects, smiths, holds, runs] = await Promise.all([
    lookUp((needs) => needs.debitKey, findDebitsByKey),
    claims.length > 0 ? findStoredAnswers(tx, claims) : [],
    lookUp((needs) => (needs.projectId === DEFAULT_PROJECT ? undefined : needs.projectId), findProjects),
    lookUp((needs) => needs.smithId, findSpenders),
    lookUp((needs) => needs.holdId, findHolds),
    lookUp((needs) => needs.runId, findRuns),
    rates.loadLive(commands.map(({ organizationId, needs }) => ({ organizationId, items: needs.items }))),
  ]);
  // Usage is stamped when it is recorded, so a capture or a finish needs its smith as it is now.
  const settling = [...holds, ...runs].map(({ organizationId, smithId }) => ({
    organizationId,
    needs: { smithId },
  }));
  const [settlingSmiths] = await Promise.all([
    lookUp((needs) => needs.smithId, findSpenders, settling),
    rates.loadPinned(holds),
  ]);
  smiths.push(...settlingSmiths);

  const byWallet = new Map<string, Prefetched>();
  const prefetchedFor = (organizationId: string): Prefetched => {
    let prefetched = byWallet.get(organizationId);
    if (!prefetched) byWallet.set(organizationId, (prefetched = nothingPrefetched(rates.of(organizationId))));
    return prefetched;
  };
  for (const debit of debits)
    prefetchedFor(debit.organizationId).debits.set(debit.idempotencyKey ?? '', debit);
  for (const stored of answers) prefetchedFor(stored.organizationId).answers.set(slotOf(stored), stored);
  for (const project of projects) prefetchedFor(project.organizationId).projects.add(project.id);
  for (const smith of smiths) prefetchedFor(smith.organizationId).smiths.set(smith.id, smith);
  for (const hold of holds) prefetchedFor(hold.organizationId).holds.set(hold.id, hold);
  for (const run of runs) prefetchedFor(run.organizationId).runs.set(run.id, run);
  return prefetchedFor;
}

/** For one request outside a batch. */
export const prefetchOne = async (db: Queryable, organizationId: string, needs: Needs): Promise<Prefetched> =>
  (await prefetch(db, [{ organizationId, needs }]))(organizationId);

/** Every scope that a command which knows these rows could spend in. Some may come more than once. */
export function scopesIn({ projects, smiths, holds, runs }: Prefetched): Scope[] {
  const scopes = [WHOLE_WALLET, ...[...holds.values(), ...runs.values()].flatMap(scopesOf)];
  const projectIds = new Set(projects);
  for (const { id, projectId, customerId } of smiths.values()) {
    projectIds.add(projectId);
    scopes.push({ scope: 'smith', scopeId: id });
    if (customerId !== null) scopes.push({ scope: 'customer', scopeId: customerId });
  }
  for (const scopeId of projectIds) scopes.push({ scope: 'project', scopeId });
  return scopes;
}
