import type { Billing } from '../../billing/billing.js';
import { after, DAY_MS, SECOND_MS } from '../../platform/time.js';
import type { Bill } from '../price.rules.js';
import { chargeChannel } from '../tempo/charge-channel.js';
import { chargeWallet } from '../wallet/charge-wallet.js';
import { type CompletionRef, doubtUnseenSince, findDoubtedSince } from './completions.store.js';
import { forgetAnswersBefore } from './keys.store.js';

/**
 * Closes a completion: charges the bill, if there is one, and frees the rest. Safe to repeat, and to race.
 * False if there is no bill, or another has closed it.
 */
export const chargeCompletion = (
  billing: Billing,
  ref: CompletionRef,
  bill: Bill | null,
  answer?: string,
): Promise<boolean> =>
  ref.channelId === null
    ? chargeWallet(billing, ref.organizationId, ref.id, bill, answer)
    : chargeChannel(billing, ref.channelId, ref.id, bill);

/** Six missed checkpoints. */
const SILENCE_MS = 30 * SECOND_MS;

/**
 * Closes, at their last checkpoint, the completions whose API process has died. It takes two sweeps:
 * after an outage of the database every completion looks abandoned, until its process reports again.
 */
export async function sweepCompletions(billing: Billing): Promise<void> {
  const { db, clock, log } = billing;
  const now = clock.now();
  for (const { ref, bill } of await findDoubtedSince(db, after(now, -SILENCE_MS))) {
    await chargeCompletion(billing, ref, bill).then(
      () => log.warn({ completion: ref.id }, 'Closed a completion that its process had abandoned'),
      (err: unknown) =>
        log.warn({ err, completion: ref.id }, 'An abandoned completion waits for the next sweep'),
    );
  }
  await db.query(doubtUnseenSince(after(now, -SILENCE_MS), now));
  await db.query(forgetAnswersBefore(after(now, -DAY_MS)));
}
