import {
  CancellationScope,
  condition,
  continueAsNew,
  isCancellation,
  setDefaultSignalHandler,
  setHandler,
  workflowInfo,
} from '@temporalio/workflow';
import type { WalletReview } from '../activities/wallet.js';
import { labelled } from './activities.js';
import { debitedSignal, debitSignal, lookAgainSignal, statusQuery, type WalletInput } from './contract.js';
import { DebitBuffer } from './debit-buffer.js';
import { historyIsLong, show, waitFor } from './lifecycle.js';

interface WalletState {
  readonly organizationId: string;
  readonly debits: DebitBuffer;
  review: WalletReview | null;
  wokenBy: string;
  /** A wake-up during a review may be about a change that the review misses, so the two are counted. */
  wakeUps: number;
  wakeUpsReviewed: number;
}

/**
 * One per organization, for as long as it exists. It posts the debits that arrive as signals, and
 * decides when the saved card is charged. PostgreSQL holds the facts; this holds the timer.
 */
export async function wallet(input?: WalletInput): Promise<void> {
  const state = begin(input);
  const hasNoOrganization = (): boolean =>
    !isWoken(state) && state.review === null && state.debits.size === 0;

  const work = new CancellationScope();
  const working = work.run(() => Promise.all([state.debits.keepPosting(), keepDeciding(state)]));
  try {
    await Promise.race([working, condition(() => historyIsLong() || hasNoOrganization())]);
  } catch (error) {
    // Canceled by an operator. Debits that were acknowledged must outlive that.
    if (isCancellation(error)) await CancellationScope.nonCancellable(() => state.debits.detachAll());
    throw error;
  }
  if (hasNoOrganization()) return;

  // Whatever is in flight is dropped and done again by the next run, so this never waits for PostgreSQL.
  work.cancel();
  await state.debits.detachOverflow();
  const carried = { ...state.debits.contents(), review: state.review };
  await continueAsNew<typeof wallet>({ organization_id: state.organizationId, carried });
}

function begin(input: WalletInput | undefined): WalletState {
  const { workflowId, continuedFromExecutionRunId } = workflowInfo();
  // Anyone may start a wallet with any argument. The id is what makes it the only one for its organization.
  const organizationId = workflowId.replace(/^wallet\//, '');
  const carried = continuedFromExecutionRunId ? input?.carried : undefined;
  const debits = new DebitBuffer(organizationId, carried?.debits ?? [], carried?.rejected ?? []);
  const state: WalletState = {
    organizationId,
    debits,
    review: carried?.review ?? null,
    wokenBy: 'start',
    wakeUps: 1,
    wakeUpsReviewed: 0,
  };

  setHandler(debitSignal, (first, ...more) => {
    for (const payload of [first, ...more]) debits.accept(payload);
  });
  setHandler(debitedSignal, () => wake(state, 'debited'));
  setHandler(lookAgainSignal, (reason: unknown) =>
    wake(state, typeof reason === 'string' ? reason.slice(0, 40) : 'signal'),
  );
  setDefaultSignalHandler((name) =>
    debits.refuse(`There is no signal named ${JSON.stringify(name.slice(0, 40))}.`),
  );
  setHandler(statusQuery, () => ({
    workflow_id: workflowId,
    last_review: state.review,
    woken_by: state.wokenBy,
    buffered_debits: debits.size,
    rejected_signals: debits.contents().rejected,
  }));
  return state;
}

function wake(state: WalletState, reason: string): void {
  state.wokenBy = reason;
  state.wakeUps += 1;
}

const isWoken = (state: WalletState): boolean => state.wakeUps > state.wakeUpsReviewed;

/** Looks at the wallet, which records a charge if one is due, and sleeps until there is a reason to look again. */
async function keepDeciding(state: WalletState): Promise<never> {
  for (;;) {
    const { organizationId, wokenBy, wakeUps } = state;
    const review = await labelled(`Decide whether to charge (${wokenBy})`).reviewWallet(organizationId);
    state.review = review;
    state.wakeUpsReviewed = wakeUps;
    if (review) show(organizationId, review.state, review.details);
    if (!(await waitFor(() => isWoken(state), review?.wait))) wake(state, 'timer');
  }
}
