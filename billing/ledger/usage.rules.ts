// Every debit and every reversal of one passes through here, so limits, rollups and metering agree with the ledger.
import { countSpent } from '../limits/limit.rules.js';
import { rollUp } from '../limits/spend.rules.js';
import type { Stamp, UsageRecord } from '../metering/usage.rules.js';
import type { Cents } from '../money.js';
import { type Book, post } from './book.rules.js';
import type { Entry, EntryLabels } from './entry.rules.js';
import { draw, type Lot, spendableLots } from './lots.rules.js';

export type UsageLabels = EntryLabels & Stamp;

export interface Drawing {
  /** Lots to empty before the usual order applies. */
  first?: Lot[];
  /** How much of a hold this uses up. */
  fromHeld?: Cents;
  run?: UsageRecord['run'];
}

function record(book: Book, stamp: Stamp, entry: Entry, spentAt: Date, run: UsageRecord['run']): void {
  const { projectId, smithId, customerId } = stamp;
  const charged = -entry.amount;
  countSpent(book, stamp, charged, spentAt);
  rollUp(book, stamp, charged, spentAt);
  if (smithId === null && entry.runId === null) return;
  book.usage.push({
    organizationId: entry.organizationId,
    projectId,
    smithId,
    customerId,
    at: book.now,
    charged,
    run,
  });
}

export function postUsage(book: Book, amount: Cents, labels: UsageLabels, drawing: Drawing = {}): Entry {
  const { first = [], fromHeld = 0n, run = null } = drawing;
  const lotChanges = draw(book, amount, [...first, ...spendableLots(book)]);
  const entry = post(book, { kind: 'debit', amount: -amount, heldChange: -fromHeld, lotChanges }, labels);
  record(book, labels, entry, book.now, run);
  return entry;
}

/** `undefined` for a debt that was brought in from elsewhere, which is nobody's usage. */
export const stampOfDebit = ({ projectId, smithId, customerId }: Entry): Stamp | undefined =>
  projectId === null ? undefined : { projectId, smithId, customerId };

export function noteReversedUsage(book: Book, debit: Entry, reversal: Entry): void {
  const stamp = stampOfDebit(debit);
  if (stamp) record(book, stamp, reversal, debit.effectiveAt, null);
}
