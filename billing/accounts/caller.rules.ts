import type { Claim } from '../idempotency/claim.rules.js';

/** Who asks for a change, and for which organization. */
export interface Caller {
  /** For the audit log: a key's id, `admin` for CISTERN_ADMIN_KEY, or `stripe`. */
  actor: string;
  /** Empty for the operator's own objects. */
  organizationId: string;
  claim?: Claim;
}
