import type { Decimal } from '../../platform/decimal.js';
import type { UsageFigures } from './usage-rows.rules.js';

export const GROUPINGS = ['customer', 'smith', 'project', 'model'] as const;
export type Grouping = (typeof GROUPINGS)[number];

/** Whose a sum is. What it is not grouped by is null. */
export interface Owner {
  /** A customer's id, or `principal:<smith id>`. */
  customer: string | null;
  smith: string | null;
  project: string | null;
  customerName: string | null;
  externalIds: Record<string, string> | null;
}

export interface UsageSum extends Owner, UsageFigures {
  model: string | null;
  runCount: number;
}

export interface MeterSum extends Owner {
  customer: string;
  meter: string;
  quantity: Decimal;
  events: number;
}
