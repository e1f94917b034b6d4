import type { Queryable } from '../../platform/database/database.js';
import type { Scoped } from '../../platform/database/sql.js';
import { DEFAULT_PROJECT } from '../accounts/project.rules.js';
import { findProjects } from '../accounts/projects.store.js';
import { findDebitsByKey } from '../ledger/entries.store.js';
import type { Command, Known, Needs } from './command.rules.js';

/** Reads what the commands need, and returns a way to get at each wallet's share. */
export async function loadKnown(
  tx: Queryable,
  commands: Command<unknown>[],
): Promise<(organizationId: string) => Known> {
  const lookUp = <Row>(
    pick: (needs: Needs) => string | undefined,
    find: (db: Queryable, ids: Scoped[]) => Promise<Row[]>,
  ): Promise<Row[]> | Row[] => {
    const ids = commands.flatMap((command): Scoped[] => {
      const id = pick(command.needs);
      return id === undefined ? [] : [[command.organizationId, id]];
    });
    return ids.length > 0 ? find(tx, ids) : [];
  };
  const [debits, projects] = await Promise.all([
    lookUp((needs) => needs.debitKey, findDebitsByKey),
    lookUp((needs) => (needs.projectId === DEFAULT_PROJECT ? undefined : needs.projectId), findProjects),
  ]);

  const byWallet = new Map<string, Known>();
  const knownOf = (organizationId: string): Known => {
    const known = byWallet.get(organizationId) ?? { debits: new Map(), projects: new Set([DEFAULT_PROJECT]) };
    byWallet.set(organizationId, known);
    return known;
  };
  for (const debit of debits) knownOf(debit.organizationId).debits.set(debit.idempotencyKey ?? '', debit);
  for (const project of projects) knownOf(project.organizationId).projects.add(project.id);
  return knownOf;
}
