import { setTimeout as sleep } from 'node:timers/promises';
import { Errors, type Store } from 'mppx';
import type { Billing } from '../../billing/billing.js';
import type { Transaction } from '../../platform/database/database.js';
import { SECOND_MS } from '../../platform/time.js';
import { sumOpenOn } from '../completions/completions.store.js';
import type { ChannelState } from './channel.rules.js';
import { findChannel, insertChannel, lockChannel, saveChannel } from './channels.store.js';

/** A payer who hangs up and closes at once gets here before that completion's charge does. */
const CLOSE_WAIT_MS = 3 * SECOND_MS;

class ChannelBusyError extends Errors.PaymentError {
  readonly title = 'Channel Busy';
  readonly type = 'about:blank';
  override readonly status = 409;

  constructor() {
    super('A completion on this channel is still under way. Close the channel when it has ended.');
  }
}

/** The mppx library's storage, in `channels`. */
export function createSessionStore({ db, clock }: Billing): Store.AtomicStore {
  type Change<Result> = (current: unknown) => Store.Change<unknown, Result>;

  async function tryUpdate<Result>(
    tx: Transaction,
    id: string,
    change: Change<Result>,
  ): Promise<{ result: Result } | undefined> {
    const channel = await lockChannel(tx, id);
    const changed = change(channel?.state ?? null);
    if (changed.op !== 'set') return changed;
    const state = changed.value as ChannelState;
    if (!channel) return (await insertChannel(tx, state, clock.now())) ? changed : undefined;
    // A close captures what is spent, which does not yet include the completions under way.
    const beginsClose =
      state.pendingCloseAt !== undefined && state.pendingCloseAt !== channel.state.pendingCloseAt;
    if (beginsClose && (await sumOpenOn(tx, id)).count > 0) return undefined;
    tx.atCommit(saveChannel({ ...channel, state }));
    return changed;
  }

  const unsupported = (): Promise<never> => Promise.reject(new Error('Channels change only by update'));
  return {
    get: async (id) => (await findChannel(db, id))?.state ?? null,
    put: unsupported,
    delete: unsupported,
    async update(id, change) {
      const deadline = performance.now() + CLOSE_WAIT_MS;
      while (performance.now() < deadline) {
        const updated = await db.transaction((tx) => tryUpdate(tx, id, change));
        if (updated) return updated.result;
        await sleep(50);
      }
      throw new ChannelBusyError();
    },
  };
}
