import proto from '@temporalio/proto';
import { useStack } from '../support/stack.js';
import { tally, times } from '../support/wait.js';

const stack = useStack({ worker: false });
afterEach(() => stack.stopWorker());

const ASYNC = { prefer: 'respond-async' };
const { WORKFLOW_TASK_FAILED_CAUSE_FORCE_CLOSE_COMMAND } =
  proto.temporal.api.enums.v1.WorkflowTaskFailedCause;

const walletOf = (id: string) => stack.temporal.workflow.getHandle(`wallet/${id}`);
const eventsOf = async (id: string, kind: string) =>
  (await walletOf(id).fetchHistory()).events!.flatMap((event) => event[kind] ?? []);

// First, while the wallet's task is the only one to take.
test('signals that pile up until Temporal fails the task are all posted', async () => {
  const acme = await stack.organization();
  const wallet = await stack.temporal.workflow.start('wallet', {
    workflowId: `wallet/${acme.id}`,
    taskQueue: 'cistern',
    workflowTaskTimeout: '2 minutes',
  });
  // As a slow worker would.
  await stack.temporal.withDeadline(Date.now() + 60_000, () =>
    stack.temporal.workflowService.pollWorkflowTaskQueue({
      namespace: stack.config.temporal.namespace,
      taskQueue: { name: 'cistern' },
    }),
  );
  for (let n = 0; n < 110; n++) await wallet.signal('debit', { amount_cents: 1, idempotency_key: `k${n}` });
  expect(await eventsOf(acme.id, 'workflowTaskFailedEventAttributes')).toMatchObject([
    { cause: WORKFLOW_TASK_FAILED_CAUSE_FORCE_CLOSE_COMMAND },
  ]);

  await stack.startWorker();
  await acme.untilBalance(-110);
});

describe('Prefer: respond-async', () => {
  test('signals five debits a second and posts the rest itself, past the gates, each once', async () => {
    const acme = await stack.organization({ frozen: true });
    const startedAt = Date.now();
    const answers = await Promise.all(
      times(200, (n) => acme.debit(1, {}, { key: `k${n % 150}`, headers: ASYNC })),
    );
    const seconds = Math.floor((Date.now() - startedAt) / 1000) + 1;
    expect(answers.filter(({ status, replayed }) => status !== 202 && !replayed)).toEqual([]);

    const signals = await eventsOf(acme.id, 'workflowExecutionSignaledEventAttributes');
    expect(signals.length).toBeGreaterThanOrEqual(5);
    expect(signals.length).toBeLessThanOrEqual(5 * seconds);
    const signalled = signals.map(({ input }) => JSON.parse(Buffer.from(input.payloads[0].data).toString()));
    const stored = [...signalled, ...(await acme.ledger())].map((debit) => debit.idempotency_key);
    expect(new Set(stored).size).toBe(150);

    await stack.startWorker();
    await walletOf(acme.id).signal('debit', { amount_cents: 1000, idempotency_key: 'last' });
    await acme.untilBalance(-1150);
  });

  test('posts a debit that is too large for a signal itself, and refuses a second one with its key', async () => {
    const acme = await stack.organization();
    const metadata = Object.fromEntries(times(8, (n) => [`field${n}`, 'é'.repeat(250)]));
    const answers = await Promise.all(
      times(10, (n) => acme.debit(n + 1, { metadata }, { key: 'k', headers: ASYNC })),
    );
    expect(tally(answers.map(({ body }) => body.code ?? body.accepted))).toEqual({
      true: 1,
      idempotency_conflict: 9,
    });
    expect(await acme.ledger()).toMatchObject([{ metadata }]);
    await expect(walletOf(acme.id).describe()).rejects.toThrow('not found');
  });
});
