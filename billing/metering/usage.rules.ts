import type { Cents } from '../money.js';
import type { PricedCall } from '../prices/call.rules.js';

/** Whose usage it is. The customer is stamped when usage is recorded, and never moves. */
export interface Stamp {
  projectId: string;
  smithId: string | null;
  customerId: string | null;
}

/** What the wallet tells metering of a finished run, a debit that names a smith, or a reversal of either. */
export interface UsageRecord extends Stamp {
  organizationId: string;
  at: Date;
  /** Negative for a reversal. */
  charged: Cents;
  /** Set when a run finishes. The calls' charges add up to `charged`. */
  run: { id: string; calls: (PricedCall & { charged: Cents })[] } | null;
}
