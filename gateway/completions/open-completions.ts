import { setTimeout as sleep } from 'node:timers/promises';
import type { Billing } from '../../billing/billing.js';
import { repeat, type Repeating } from '../../platform/repeat.js';
import { SECOND_MS } from '../../platform/time.js';
import type { Bill } from '../price.rules.js';
import { chargeCompletion } from './charge-completion.js';
import { type CompletionRef, saveProgress } from './completions.store.js';

const CHECKPOINT_MS = 5 * SECOND_MS;
const RETRY_MS = SECOND_MS;
/** How long a process that is stopping waits for its last charges. */
const LAST_CHARGES_MS = 5 * SECOND_MS;

export interface Progress {
  /** What to charge if this process dies now. */
  bill(): Bill | null;
  /** Another process has closed the completion, so whatever more it delivered would go unpaid. */
  stop(): void;
}

/** This process's completions. One statement every few seconds saves the progress of them all. */
export class OpenCompletions {
  private readonly open = new Map<string, Progress>();
  private checkpoints?: Repeating;
  private closed = false;

  constructor(private readonly billing: Billing) {}

  track(id: string, progress: Progress): void {
    this.checkpoints ??= repeat('Saving the progress of completions', CHECKPOINT_MS, this.billing.log, () =>
      this.checkpoint(),
    );
    this.open.set(id, progress);
  }

  async checkpoint(): Promise<void> {
    const tracked = [...this.open];
    if (tracked.length === 0) return;
    const bills = tracked.map(([id, progress]) => ({ id, bill: progress.bill() }));
    const stillOpen = await saveProgress(this.billing.db, bills, this.billing.clock.now());
    for (const [id] of tracked) if (!stillOpen.has(id)) this.open.get(id)?.stop();
  }

  /**
   * Resolves after one try, and never rejects. If the database is down, it keeps trying in the background.
   * False if the bill will not be paid.
   */
  async charge(ref: CompletionRef, bill: Bill | null, answer?: string): Promise<boolean> {
    this.track(ref.id, { bill: () => bill, stop: () => undefined });
    const attempt = async (): Promise<boolean> => {
      const isPaid = await chargeCompletion(this.billing, ref, bill, answer);
      this.open.delete(ref.id);
      return isPaid;
    };
    const keepTrying = async (): Promise<void> => {
      while (this.open.has(ref.id)) {
        await sleep(RETRY_MS);
        if (this.closed) return;
        await attempt().catch(() => undefined);
      }
    };
    return attempt().catch((err: unknown) => {
      this.billing.log.warn({ err, completion: ref.id }, 'Charging a completion failed and will keep trying');
      void keepTrying();
      return true;
    });
  }

  /** What is still open after this is left to the sweep. */
  async close(): Promise<void> {
    const deadline = performance.now() + LAST_CHARGES_MS;
    while (this.open.size > 0 && performance.now() < deadline) await sleep(50);
    this.closed = true;
    await this.checkpoints?.stop();
  }
}
