import { z } from 'zod';
import type { Queryable } from '../../platform/database/database.js';
import { newId } from '../../platform/ids.js';
import type { Caller } from '../accounts/caller.rules.js';
import type { Billing } from '../billing.js';
import * as field from '../fields.js';
import type { Answer } from '../idempotency/claim.rules.js';
import { invalid, Refusal } from '../refusal.js';
import { createInProject } from './create-in-project.js';
import { findCustomer } from './customers.store.js';
import type { Reach } from './reach.rules.js';
import type { Smith } from './smith.rules.js';
import { type SmithView, viewSmith } from './smith.view.js';
import { getSmith, insertSmith, updateSmith } from './smiths.store.js';

const clearable = (maxLength: number): z.ZodType<string | null, string | null> =>
  field
    .text(maxLength)
    .nullable()
    .transform((given) => given || null);

export const SmithChanges = z
  .strictObject({
    name: clearable(200),
    end_user: clearable(255).describe('The person behind it, such as a user id or an email address.'),
    customer_id: clearable(100).describe('`""` or null clears it. Usage already recorded stays where it is.'),
  })
  .partial();

export const NewSmith = SmithChanges.extend({
  id: field.newIdentifier.optional(),
  project_id: field.identifier.optional(),
});

async function checkAssignment(
  db: Queryable,
  { organizationId, projectId }: Smith,
  id: string,
): Promise<void> {
  const customer = await findCustomer(db, organizationId, id);
  // The same answer for a customer of another project, of which a bound key must learn nothing.
  if (customer?.projectId !== projectId)
    throw new Refusal('not_found', `There is no customer ${id} in the smith's project, ${projectId}.`);
  if (customer.archivedAt) throw invalid('customer_id', 'names an archived customer');
}

export const createSmith = (
  billing: Billing,
  caller: Caller,
  reach: Reach,
  request: z.infer<typeof NewSmith>,
): Promise<Answer<SmithView>> =>
  createInProject(billing, caller, reach, async (tx, projectId) => {
    const smith: Smith = {
      organizationId: reach.organizationId,
      id: request.id ?? newId('smith'),
      projectId,
      customerId: request.customer_id ?? null,
      name: request.name ?? null,
      endUser: request.end_user ?? null,
      createdAt: billing.clock.now(),
    };
    if (smith.customerId !== null) await checkAssignment(tx, smith, smith.customerId);
    if (!(await insertSmith(tx, smith)))
      throw new Refusal('already_exists', `The smith ${smith.id} exists already.`);
    return viewSmith(smith);
  });

export async function changeSmith(
  { db }: Billing,
  reach: Reach,
  id: string,
  { name, end_user: endUser, customer_id: customerId }: z.infer<typeof SmithChanges>,
): Promise<SmithView> {
  const smith = await getSmith(db, reach, id);
  if (customerId && customerId !== smith.customerId) await checkAssignment(db, smith, customerId);
  const changes: Partial<Smith> = {
    ...(name !== undefined && { name }),
    ...(endUser !== undefined && { endUser }),
    ...(customerId !== undefined && { customerId }),
  };
  return viewSmith(Object.keys(changes).length > 0 ? await updateSmith(db, smith, changes) : smith);
}
