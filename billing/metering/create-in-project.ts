import type { Transaction } from '../../platform/database/database.js';
import type { Caller } from '../accounts/caller.rules.js';
import { DEFAULT_PROJECT } from '../accounts/project.rules.js';
import { findProjects } from '../accounts/projects.store.js';
import type { Billing } from '../billing.js';
import { type Answer, fingerprintOf } from '../idempotency/claim.rules.js';
import { once } from '../idempotency/once.js';
import { found } from '../refusal.js';
import type { Reach } from './reach.rules.js';

/** Runs `create` once for the caller's idempotency key, in the reach's project or else the default one. */
export function createInProject<Result extends object>(
  { db }: Billing,
  { claim }: Caller,
  { organizationId, projectId = DEFAULT_PROJECT }: Reach,
  create: (tx: Transaction, projectId: string) => Promise<Result> | Result,
): Promise<Answer<Result>> {
  // The project may come from the key and not the body. One project's key must never replay another's result.
  const claimInProject = claim && { ...claim, fingerprint: fingerprintOf([claim.fingerprint, projectId]) };
  return db.transaction((tx) =>
    once(tx, claimInProject, async () => {
      found((await findProjects(tx, [[organizationId, projectId]]))[0], 'project', projectId);
      return create(tx, projectId);
    }),
  );
}
