import { findProjects } from '../accounts/projects.store.js';
import type { Billing } from '../billing.js';
import { insertEvents } from '../events/events.store.js';
import { check } from '../fields.js';
import { type Answer, fingerprintOf } from '../idempotency/claim.rules.js';
import { findDebitsByKey } from '../ledger/entries.store.js';
import type { PostedEntryView } from '../ledger/entry.view.js';
import { isRefusal, orThrow, Refusal } from '../refusal.js';
import { debitCommand, KeyedDebit, replayDebit, unknownProject } from './debit.rules.js';
import type { DebitSignal, RejectedSignal } from './signal.rules.js';

/** Refuses now what the signal would be rejected for later. Returns the entry if the key has one already. */
export async function checkBeforeSignalling(
  { db }: Billing,
  organizationId: string,
  debit: KeyedDebit,
): Promise<Answer<PostedEntryView> | undefined> {
  const [[earlier], [project]] = await Promise.all([
    findDebitsByKey(db, [[organizationId, debit.idempotency_key]]),
    findProjects(db, [[organizationId, debit.project_id]]),
  ]);
  if (earlier) return orThrow(replayDebit(earlier, debit));
  if (!project) throw unknownProject(debit.project_id);
  return undefined;
}

async function postOne({ wallets }: Billing, organizationId: string, signal: DebitSignal): Promise<unknown> {
  if (signal.malformed !== undefined) return new Refusal('invalid_request', signal.malformed);
  const debit = check(KeyedDebit, signal.debit, 'signal');
  if (isRefusal(debit)) return debit;
  return wallets.submit(debitCommand(organizationId, { ...debit, allow_overdraft: true }, false));
}

/**
 * Posts usage that has already happened, and records each signal that can never be posted.
 * It throws if any outcome is unknown; running it again with the same signals repeats nothing.
 */
export async function postSignalledDebits(
  billing: Billing,
  organizationId: string,
  signals: DebitSignal[],
): Promise<RejectedSignal[]> {
  const outcomes = await Promise.all(signals.map((signal) => postOne(billing, organizationId, signal)));
  const createdAt = billing.clock.now();
  const events = signals.flatMap((signal, index) => {
    const outcome = outcomes[index];
    if (!isRefusal(outcome)) return [];
    if (outcome.code === 'unavailable') throw outcome;
    const data = { code: outcome.code, detail: outcome.message, debit: signal.debit ?? null };
    return [
      {
        id: `evt_${fingerprintOf(signal.id)}`,
        type: 'debit.rejected' as const,
        organizationId,
        data,
        createdAt,
      },
    ];
  });
  if (events.length > 0) await billing.db.query(insertEvents(events));
  return events.map(({ id, data }) => ({
    event_id: id,
    code: data.code,
    detail: data.detail.slice(0, 300),
    at: createdAt.toISOString(),
  }));
}
