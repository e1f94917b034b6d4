import { z } from 'zod';
import { fromInteger } from '../../platform/decimal.js';
import { DEFAULT_PROJECT } from '../accounts/project.rules.js';
import * as field from '../fields.js';
import { type Answer, fingerprintOf } from '../idempotency/claim.rules.js';
import type { Entry } from '../ledger/entry.rules.js';
import { type PostedEntryView, viewPostedEntry } from '../ledger/entry.view.js';
import { spend } from '../ledger/lots.rules.js';
import { availableIn } from '../ledger/wallet.rules.js';
import { invalid, keyConflict, type Refusal } from '../refusal.js';
import type { Command } from './command.rules.js';
import { type AWAITING_CHARGE, gate } from './gates.rules.js';

export const waitSeconds = field
  .decimal(fromInteger(30))
  .describe('How long to wait for a charge that would cover the spend, at most 30.');

export const DebitRequest = z.strictObject({
  amount_cents: field.amount,
  project_id: field.identifier.default(DEFAULT_PROJECT),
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

const isSameDebit = (entry: Entry, debit: KeyedDebit): boolean =>
  entry.amount === -debit.amount_cents &&
  entry.projectId === debit.project_id &&
  entry.smithId === (debit.smith_id ?? null) &&
  entry.description === (debit.description ?? null) &&
  fingerprintOf(entry.metadata ?? {}) === fingerprintOf(debit.metadata ?? {});

/** A debit's entry doubles as the receipt for its key, which saves a row and an index on every debit. */
export function replayDebit(entry: Entry, debit: KeyedDebit): Answer<PostedEntryView> | Refusal {
  if (!isSameDebit(entry, debit)) return keyConflict();
  const result = viewPostedEntry(entry, entry.receiptAvailable ?? 0n, entry.receiptBillingMode ?? 'prepaid');
  return { result, replayed: true };
}

export const unknownProject = (id: string): Refusal =>
  invalid('project_id', `names no project of this organization: ${id}`);

export function debitCommand(
  organizationId: string,
  debit: KeyedDebit,
  mayWait: boolean,
): Command<Answer<PostedEntryView> | typeof AWAITING_CHARGE> {
  const { amount_cents: amount, project_id: projectId, idempotency_key: idempotencyKey } = debit;
  return {
    organizationId,
    needs: { debitKey: idempotencyKey, projectId },
    decide(book, known) {
      const earlier = known.debits.get(idempotencyKey);
      if (earlier) return replayDebit(earlier, debit);
      if (!known.projects.has(projectId)) return unknownProject(projectId);
      const stopped = debit.allow_overdraft ? undefined : gate(book, { amount, mayWait });
      if (stopped) return stopped;

      const { smith_id: smithId, description, metadata } = debit;
      const entry = spend(book, amount, { projectId, smithId, idempotencyKey, description, metadata });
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
