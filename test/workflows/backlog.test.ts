import { sql } from '../../platform/database/sql.js';
import { LONG_BACKLOG } from '../../workers/sweep.js';
import { useStack } from '../support/stack.js';
import { eventually, times } from '../support/wait.js';

const stack = useStack({ worker: false });

test('the sweep wakes what is overdue, unless Temporal has a long backlog', async () => {
  const { db } = stack.billing;
  const acme = await stack.payer();
  await acme.enableAutoreload({ threshold_cents: 500, amount_cents: 2000 });
  stack.clock.advance(60_000);
  async function wokenBySweep() {
    await db.query(sql`delete from outbox`);
    await stack.sweep();
    const hints = await db.query(sql`select subject_id from outbox where workflow = 'wallet'`);
    return hints.map((hint) => hint.subjectId);
  }
  expect(await wokenBySweep()).toEqual([acme.id]);

  const start = (n) =>
    stack.temporal.workflow.start('wallet', { workflowId: `wallet/nobody-${n}`, taskQueue: 'cistern' });
  await Promise.all(times(LONG_BACKLOG, start));
  await eventually(async () => expect(await stack.workflows.backlog()).toBeGreaterThanOrEqual(LONG_BACKLOG));
  expect(await wokenBySweep()).toEqual([]);

  await stack.startWorker();
  await eventually(async () => expect(await stack.workflows.backlog()).toBeLessThan(LONG_BACKLOG));
  await stack.sweep();
  await acme.untilBalance(2000);
});
