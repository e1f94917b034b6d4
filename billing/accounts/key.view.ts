import { z } from 'zod';
import { isoOrNull } from '../../platform/time.js';
import { type ApiKey, OPERATOR_SCOPES, ORGANIZATION_SCOPES } from './key.rules.js';

export const KeyView = z
  .object({
    id: z.string(),
    key: z.string().optional().describe('The key itself. It is shown once, when it is created.'),
    last4: z.string(),
    name: z.string().nullable(),
    organization_id: z.string().nullable(),
    project_id: z.string().nullable(),
    smith_id: z.string().nullable(),
    scopes: z.array(z.enum([...OPERATOR_SCOPES, ...ORGANIZATION_SCOPES])),
    created_at: z.iso.datetime(),
    revoked_at: z.iso.datetime().nullable(),
  })
  .meta({ id: 'Key' });
export type KeyView = z.infer<typeof KeyView>;

export const viewKey = (key: ApiKey): KeyView => ({
  id: key.id,
  last4: key.last4,
  name: key.name,
  organization_id: key.organizationId,
  project_id: key.projectId,
  smith_id: key.smithId,
  scopes: [...key.scopes],
  created_at: key.createdAt.toISOString(),
  revoked_at: isoOrNull(key.revokedAt),
});
