import { z } from 'zod';
import { fromInteger } from '../../../platform/decimal.js';
import * as field from '../../fields.js';
import { type Answer, fingerprintOf } from '../../idempotency/claim.rules.js';
import type { Entry } from '../../ledger/entry.rules.js';
import { type PostedEntryView, viewPostedEntry } from '../../ledger/entry.view.js';
import { postUsage } from '../../ledger/usage.rules.js';
import { availableIn } from '../../ledger/wallet.rules.js';
import type { Stamp } from '../../metering/usage.rules.js';
import { isRefusal, keyConflict, type Refusal } from '../../refusal.js';
import { type AWAITING_CHARGE, gate } from '../gates.rules.js';
import { type Command, type Known, type Needs, stampOf } from './command.rules.js';

export const waitSeconds = field
  .decimal(fromInteger(30))
  .describe('How long to wait for a charge that would cover the spend, at most 30.');

export const DebitRequest = z.strictObject({
  amount_cents: field.amount,
  project_id: field.identifier.optional().describe("Default: the smith's project, or else `default`."),
  smith_id: field.identifier.nullish(),
  description: field.description.nullish(),
  metadata: field.metadata.nullish(),
  allow_overdraft: field.flag
    .default(false)
    .describe('The usage has happened: record it whatever the gates say.'),
  wait_seconds: waitSeconds.prefault(0),
});

/** A debit that carries its own key, as in a batch or a signal. */
export const KeyedDebit = DebitRequest.extend({ idempotency_key: field.idempotencyKey });
export type KeyedDebit = z.infer<typeof KeyedDebit>;

const isSameDebit = (entry: Entry, debit: KeyedDebit, stamp: Stamp): boolean =>
  entry.amount === -debit.amount_cents &&
  entry.projectId === stamp.projectId &&
  entry.smithId === stamp.smithId &&
  entry.description === (debit.description ?? null) &&
  fingerprintOf(entry.metadata ?? {}) === fingerprintOf(debit.metadata ?? {});

export const needsOfDebit = (debit: KeyedDebit): Needs => ({
  debitKey: debit.idempotency_key,
  projectId: debit.project_id,
  smithId: debit.smith_id,
});

/**
 * The answer that a debit has before any gate, or else whose spend it is.
 * A debit's entry doubles as the receipt for its key, which saves a row and an index on every debit.
 */
export function screenDebit(known: Known, debit: KeyedDebit): Answer<PostedEntryView> | Refusal | Stamp {
  const stamp = stampOf(known, needsOfDebit(debit));
  const earlier = known.debits.get(debit.idempotency_key);
  if (!earlier) return stamp;
  if (isRefusal(stamp) || !isSameDebit(earlier, debit, stamp)) return keyConflict();
  const result = viewPostedEntry(
    earlier,
    earlier.receiptAvailable ?? 0n,
    earlier.receiptBillingMode ?? 'prepaid',
  );
  return { result, replayed: true };
}

export function debitCommand(
  organizationId: string,
  debit: KeyedDebit,
  mayWait: boolean,
): Command<Answer<PostedEntryView> | typeof AWAITING_CHARGE> {
  const { amount_cents: amount, idempotency_key: idempotencyKey, description, metadata } = debit;
  return {
    organizationId,
    needs: needsOfDebit(debit),
    decide(book, known) {
      const stamp = screenDebit(known, debit);
      if (!('projectId' in stamp)) return stamp;
      const stopped = debit.allow_overdraft ? undefined : gate(book, { stamp, amount, mayWait });
      if (stopped) return stopped;

      const { projectId, smithId, customerId } = stamp;
      const entry = postUsage(book, amount, {
        idempotencyKey,
        description,
        metadata,
        projectId,
        smithId,
        customerId,
      });
      entry.receiptAvailable = availableIn(book.wallet);
      entry.receiptBillingMode = book.wallet.billingMode;
      known.debits.set(idempotencyKey, entry);
      return {
        result: viewPostedEntry(entry, entry.receiptAvailable, entry.receiptBillingMode),
        replayed: false,
      };
    },
  };
}
