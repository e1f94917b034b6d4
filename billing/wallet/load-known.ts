import type { Queryable } from '../../platform/database/database.js';
import type { Scoped } from '../../platform/database/sql.js';
import { DEFAULT_PROJECT } from '../accounts/project.rules.js';
import { findProjects } from '../accounts/projects.store.js';
import { findHolds } from '../holds/holds.store.js';
import { slotOf } from '../idempotency/claim.rules.js';
import { findReceipts } from '../idempotency/receipts.store.js';
import { findDebitsByKey } from '../ledger/entries.store.js';
import { type Scope, scopesOf } from '../limits/limit.rules.js';
import { findSmiths } from '../metering/smiths.store.js';
import { findRuns } from '../runs/runs.store.js';
import type { Command, Known, Needs } from './commands/command.rules.js';

type Needing = Pick<Command<unknown>, 'organizationId' | 'needs'>;

const nothingKnown = (): Known => ({
  debits: new Map(),
  receipts: new Map(),
  projects: new Set([DEFAULT_PROJECT]),
  smiths: new Map(),
  holds: new Map(),
  runs: new Map(),
});

/** Reads what the commands need, and returns a way to get at each wallet's share. */
export async function loadKnown(
  tx: Queryable,
  commands: Needing[],
): Promise<(organizationId: string) => Known> {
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
  const [debits, receipts, projects, smiths, holds, runs] = await Promise.all([
    lookUp((needs) => needs.debitKey, findDebitsByKey),
    claims.length > 0 ? findReceipts(tx, claims) : [],
    lookUp((needs) => (needs.projectId === DEFAULT_PROJECT ? undefined : needs.projectId), findProjects),
    lookUp((needs) => needs.smithId, findSmiths),
    lookUp((needs) => needs.holdId, findHolds),
    lookUp((needs) => needs.runId, findRuns),
  ]);
  // Usage is stamped when it is recorded, so a capture or a finish needs its smith as it is now.
  const settling = [...holds, ...runs].map(({ organizationId, smithId }) => ({
    organizationId,
    needs: { smithId },
  }));
  smiths.push(...(await lookUp((needs) => needs.smithId, findSmiths, settling)));

  const byWallet = new Map<string, Known>();
  const knownOf = (organizationId: string): Known => {
    let known = byWallet.get(organizationId);
    if (!known) byWallet.set(organizationId, (known = nothingKnown()));
    return known;
  };
  for (const debit of debits) knownOf(debit.organizationId).debits.set(debit.idempotencyKey ?? '', debit);
  for (const receipt of receipts) knownOf(receipt.organizationId).receipts.set(slotOf(receipt), receipt);
  for (const project of projects) knownOf(project.organizationId).projects.add(project.id);
  for (const smith of smiths) knownOf(smith.organizationId).smiths.set(smith.id, smith);
  for (const hold of holds) knownOf(hold.organizationId).holds.set(hold.id, hold);
  for (const run of runs) knownOf(run.organizationId).runs.set(run.id, run);
  return knownOf;
}

/** For one request outside a batch. */
export const loadKnownFor = async (db: Queryable, organizationId: string, needs: Needs): Promise<Known> =>
  (await loadKnown(db, [{ organizationId, needs }]))(organizationId);

/** Every scope that a command which knows these rows could spend in. */
export const scopesIn = ({ projects, smiths, holds, runs }: Known): Scope[] =>
  [
    ...[...projects].map((projectId) => ({ projectId, smithId: null, customerId: null })),
    ...[...smiths.values()].map(({ id, projectId, customerId }) => ({ projectId, smithId: id, customerId })),
    ...holds.values(),
    ...runs.values(),
  ].flatMap(scopesOf);
