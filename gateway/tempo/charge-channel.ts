import type { Billing } from '../../billing/billing.js';
import { deleteOpenCompletion } from '../completions/completions.store.js';
import { insertEarning } from '../earnings/earnings.store.js';
import { type Bill, billWithin, totalOf, unitsCovering } from '../price.rules.js';
import { lockChannel, saveChannel } from './channels.store.js';

/**
 * One commit spends from the channel, frees what was set aside and records the earning. Only the channel's
 * total is rounded to the token's unit, so many small completions cost what they would from a wallet.
 */
export function chargeChannel(
  { db, clock }: Billing,
  channelId: string,
  id: string,
  proposed: Bill | null,
): Promise<boolean> {
  return db.transaction(async (tx) => {
    const [channel, open] = await Promise.all([lockChannel(tx, channelId), deleteOpenCompletion(tx, id)]);
    if (!channel || !open || !proposed) return false;
    const bill = billWithin(proposed, open.prepaid);
    const earned = channel.earned + totalOf(bill);
    const state = { ...channel.state, spent: unitsCovering(earned), units: channel.state.units + 1 };
    const usedAt = clock.now();
    tx.atCommit(
      saveChannel({ ...channel, state, earned, usedAt }),
      insertEarning(id, 'tempo', channelId, bill, usedAt),
    );
    return true;
  });
}
