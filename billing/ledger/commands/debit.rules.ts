import { z } from 'zod';
import { fromInteger } from '../../../platform/decimal.js';
import { fingerprintOf } from '../../kernel/claim.rules.js';
import * as field from '../../kernel/fields.js';
import { isRefusal, keyConflict } from '../../kernel/refusal.js';
import type { Entry } from '../entry.rules.js';
import { type PostedEntryView, viewPostedEntry } from '../entry.view.js';
import { gate } from '../gates.rules.js';
import { type Attribution, postUsage } from '../usage.rules.js';
import { availableIn } from '../wallet.rules.js';
import { attributionOf, type Command, type Needs, type Prefetched } from './command.rules.js';
import { costFields, costOf, isSameCost, oneCost } from './cost.rules.js';
import { applied, type Outcome, refused, replayed } from './outcome.rules.js';

export const waitSeconds = field
  .decimal(fromInteger(30))
  .describe('How long to wait for a charge that would cover the spend, at most 30.');

/** For other requests to build on. */
export const DebitFields = z.strictObject({
  ...costFields,
  project_id: field.identifier.optional().describe("Default: the smith's project, or else `default`."),
  smith_id: field.identifier.nullish(),
  description: field.description.nullish(),
  metadata: field.metadata.nullish(),
  allow_overdraft: field.flag
    .default(false)
    .describe('The usage has happened: record it whatever the gates say.'),
  wait_seconds: waitSeconds.prefault(0),
});

export const DebitRequest = DebitFields.check(oneCost);

/** A debit that carries its own key, as in a batch or a signal. */
export const KeyedDebit = DebitRequest.safeExtend({ idempotency_key: field.idempotencyKey });
export type KeyedDebit = z.infer<typeof KeyedDebit>;

const isSameDebit = (entry: Entry, debit: KeyedDebit, attribution: Attribution): boolean =>
  (debit.credits === undefined
    ? isSameCost({ amount: -entry.amount, items: entry.items }, debit)
    : entry.receiptCredits === debit.credits) &&
  entry.projectId === attribution.projectId &&
  entry.smithId === attribution.smithId;

const hasSameWords = (entry: Entry, debit: KeyedDebit): boolean =>
  entry.description === (debit.description ?? null) &&
  fingerprintOf(entry.metadata ?? {}) === fingerprintOf(debit.metadata ?? {});

export const needsOfDebit = (debit: KeyedDebit): Needs => ({
  debitKey: debit.idempotency_key,
  projectId: debit.project_id,
  smithId: debit.smith_id,
  items: debit.items,
});

/**
 * The outcome of a debit whose key was used before.
 * A debit's entry doubles as the stored answer for its key, which saves a row and an index on every debit.
 */
export function repeatOf(
  prefetched: Prefetched,
  debit: KeyedDebit,
  isErased: boolean,
): Outcome<PostedEntryView> | undefined {
  const earlier = prefetched.debits.get(debit.idempotency_key);
  if (!earlier) return undefined;
  const attribution = attributionOf(prefetched, needsOfDebit(debit));
  if (isRefusal(attribution) || !isSameDebit(earlier, debit, attribution)) return refused(keyConflict());
  if (!isErased && !hasSameWords(earlier, debit)) return refused(keyConflict());
  return replayed(
    viewPostedEntry(earlier, earlier.receiptAvailable ?? 0n, earlier.receiptBillingMode ?? 'prepaid'),
  );
}

export function debitCommand(
  organizationId: string,
  debit: KeyedDebit,
  mayWait: boolean,
): Command<PostedEntryView> {
  const { idempotency_key: idempotencyKey, description, metadata } = debit;
  const needs = needsOfDebit(debit);
  return {
    organizationId,
    needs,
    decide(book, prefetched) {
      const repeat = repeatOf(prefetched, debit, book.wallet.erasedAt !== null);
      if (repeat) return repeat;
      const attribution = attributionOf(prefetched, needs);
      if (isRefusal(attribution)) return refused(attribution);
      const cost = costOf(book, prefetched.rates, debit);
      if (isRefusal(cost)) return refused(cost);
      const { amount, items } = cost;
      const stopped = debit.allow_overdraft ? undefined : gate(book, { attribution, amount, mayWait });
      if (stopped) return stopped;

      const { projectId, smithId, customerId } = attribution;
      const entry = postUsage(book, amount, {
        idempotencyKey,
        description,
        metadata,
        items,
        projectId,
        smithId,
        customerId,
      });
      entry.receiptCredits = debit.credits ?? null;
      entry.receiptAvailable = availableIn(book.wallet);
      entry.receiptBillingMode = book.wallet.billingMode;
      prefetched.debits.set(idempotencyKey, entry);
      return applied(viewPostedEntry(entry, entry.receiptAvailable, entry.receiptBillingMode));
    },
  };
}
