import { ApplicationFailure } from '@temporalio/common';
import type { TestWorkflowEnvironment } from '@temporalio/testing';
import type { Activities } from '../../activities/all.js';
import { sql } from '../../platform/database/sql.js';
import { Stack, type StackOptions } from './stack.js';
import { startTimeSkipping } from './time-skipping.js';
import { eventually } from './wait.js';

/** A signal that meets a timer at the very moment it fires wedges the test server, so skips land a little past deadlines. */
const OVERSHOOT_MS = 500;

/** A stack on Temporal's time-skipping server. The product's clock follows the server's. */
export class TimeSkippingStack extends Stack {
  environment!: TestWorkflowEnvironment;
  private running = 0;
  private refusesActivities = false;

  override async start(options: StackOptions = {}) {
    this.environment = await startTimeSkipping();
    this.atEnd(() => this.environment.teardown());
    await super.start({ ...options, env: { ...options.env, TEMPORAL_ADDRESS: this.environment.address } });
  }

  private async followServerClock() {
    const serverMs = await this.environment.currentTimeMs();
    if (serverMs > this.clock.now().getTime()) this.clock.set(serverMs);
  }

  protected override activities() {
    const followingTheClock = Object.entries(super.activities()).map(([name, activity]) => [
      name,
      async (...args: unknown[]) => {
        if (this.refusesActivities) throw ApplicationFailure.create({ nextRetryDelay: '100 ms' });
        this.running += 1;
        try {
          await this.followServerClock();
          return await activity(...args);
        } finally {
          this.running -= 1;
        }
      },
    ]);
    return Object.fromEntries(followingTheClock) as Activities;
  }

  /** Stands in for stopping the worker: this server never takes a workflow away from the worker that last ran it. */
  async leavingActivitiesToOthers<Result>(during: () => Promise<Result>) {
    this.refusesActivities = true;
    await eventually(() => expect(this.running).toBe(0));
    return during().finally(() => (this.refusesActivities = false));
  }

  /** What a real server does by itself when heartbeats stop. This one does not, on an attempt after the first. */
  async timeOutActivity(workflowId: string) {
    const { events } = await this.temporal.workflow.getHandle(workflowId).fetchHistory();
    const { activityId } = events!
      .flatMap((event) => event.activityTaskScheduledEventAttributes ?? [])
      .at(-1)!;
    const failure = ApplicationFailure.create({ nextRetryDelay: '100 ms' });
    await this.temporal.activity.fail({ workflowId, activityId }, failure);
  }

  override async settled() {
    await eventually(async () => {
      await super.settled();
      expect(this.running).toBe(0);
    });
  }

  /**
   * Lets time pass. The relay runs outside Temporal, which would skip right past it, so this stops at every
   * deadline in the database and lets the work there finish. The deadlines themselves are met by the workflows' timers.
   */
  async pass(durationMs: number) {
    const end = this.clock.now().getTime() + durationMs;
    for (;;) {
      await this.settled();
      const now = this.clock.now().getTime();
      if (now >= end) return;
      const { next } = await this.billing.db.one<{ next: Date | null }>(sql`
        select min(due_at) as next from (select due_at from wallets union all select due_at from payments) as due
        where due_at > ${new Date(now)}`);
      await this.skip(Math.min(end, next?.getTime() ?? end) - now);
    }
  }

  /** Lets time pass in one go, without waiting for work to finish. For outages, during which it never does. */
  async skip(durationMs: number) {
    await this.environment.sleep(durationMs + OVERSHOOT_MS);
    await this.followServerClock();
  }
}

/** A new server and stack for each test, because a server has only one clock. */
export function useTimeSkipping(options?: StackOptions): () => TimeSkippingStack {
  let stack: TimeSkippingStack;
  beforeEach(() => (stack = new TimeSkippingStack()).start(options));
  afterEach(() => stack.stop());
  return () => stack;
}
