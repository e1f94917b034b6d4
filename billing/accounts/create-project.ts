import { newId } from '../../platform/ids.js';
import type { Billing } from '../billing.js';
import type { Answer } from '../idempotency/claim.rules.js';
import { once } from '../idempotency/once.js';
import { Refusal } from '../refusal.js';
import type { Caller } from './caller.rules.js';
import { type ProjectView, viewProject } from './project.view.js';
import { insertProject } from './projects.store.js';

export function createProject(
  { db, clock }: Billing,
  caller: Caller,
  request: { id?: string; name: string },
): Promise<Answer<ProjectView>> {
  return db.transaction((tx) =>
    once(tx, caller.claim, async () => {
      const { id = newId('proj'), name } = request;
      const project = { organizationId: caller.organizationId, id, name, createdAt: clock.now() };
      if (!(await insertProject(tx, project)))
        throw new Refusal('already_exists', `The project ${id} exists already.`);
      return viewProject(project);
    }),
  );
}
