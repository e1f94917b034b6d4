import { z } from 'zod';
import type { EndUser, Smith } from './smith.rules.js';

export const SmithView = z
  .object({
    id: z.string(),
    name: z.string().nullable(),
    end_user: z.string().nullable(),
    customer_id: z.string().nullable(),
    project_id: z.string(),
    created_at: z.iso.datetime(),
  })
  .meta({ id: 'Smith' });
export type SmithView = z.infer<typeof SmithView>;

export const viewSmith = (smith: Smith): SmithView => ({
  id: smith.id,
  name: smith.name,
  end_user: smith.endUser,
  customer_id: smith.customerId,
  project_id: smith.projectId,
  created_at: smith.createdAt.toISOString(),
});

export const EndUserView = z
  .object({
    end_user: z
      .string()
      .nullable()
      .describe('Null for a smith that names no person, which has a row of its own.'),
    smith_id: z.string().describe("The person's oldest smith."),
    smith_count: z.int(),
    customers: z.array(z.object({ id: z.string(), name: z.string() })),
    created_at: z.iso.datetime(),
  })
  .meta({ id: 'EndUser' });

export const viewEndUser = (person: EndUser): z.infer<typeof EndUserView> => ({
  end_user: person.endUser,
  smith_id: person.smithId,
  smith_count: person.smithCount,
  customers: person.customers,
  created_at: person.createdAt.toISOString(),
});
