import { fileURLToPath } from 'node:url';
import type { TestWorkflowEnvironment } from '@temporalio/testing';
import { DefaultLogger, Runtime, Worker } from '@temporalio/worker';
import { releaseStuckClock, startTimeSkipping } from '../support/time-skipping.js';
import { addSignal, countToTen, sleepForDays, totalQuery } from './time-skipping.workflows.js';
import { until } from './until.js';

const DAY_MS = 86_400_000;
const KEYWORD = 2;
const taskQueue = 'time-skipping';

let environment: TestWorkflowEnvironment;
let worker: Worker;
let working: Promise<void>;

beforeAll(async () => {
  Runtime.install({ logger: new DefaultLogger('ERROR') });
  environment = await startTimeSkipping();
  worker = await Worker.create({
    connection: environment.nativeConnection,
    taskQueue,
    workflowsPath: fileURLToPath(new URL('time-skipping.workflows.ts', import.meta.url)),
  });
  working = worker.run();
});

afterAll(async () => {
  worker.shutdown();
  await working;
  await environment.teardown();
});

test('thirty days pass at once, for the workflow and for the test', async () => {
  const start = await environment.currentTimeMs();
  const wokeAt = await environment.client.workflow.execute(sleepForDays, {
    workflowId: 'month',
    taskQueue,
    args: [30],
  });
  expect((wokeAt - start) / DAY_MS).toBeCloseTo(30);
  expect(((await environment.currentTimeMs()) - start) / DAY_MS).toBeCloseTo(30);
});

test('signal-with-start, continue-as-new, search attributes and abandoned children work', async () => {
  const { client, connection } = environment;
  await connection.operatorService.addSearchAttributes({
    namespace: 'default',
    searchAttributes: { Stage: KEYWORD },
  });
  const add = (amount: number) =>
    client.workflow.signalWithStart(countToTen, {
      workflowId: 'counter',
      taskQueue,
      args: [0],
      signal: addSignal,
      signalArgs: [amount],
    });

  const counter = await add(4);
  await until(async () => (await counter.describe()).runId !== counter.signaledRunId);
  expect(await counter.query(totalQuery)).toBe(4);
  await add(6);
  await until(async () => (await counter.describe()).status.name === 'COMPLETED');
  expect((await counter.describe()).searchAttributes.Stage).toEqual(['done']);

  const child = client.workflow.getHandle('abandoned');
  await environment.sleep('2 days');
  expect((await child.describe()).status.name).toBe('RUNNING');
  const sleeping = environment.sleep('2 days');
  await until(async () => (await child.describe()).status.name === 'COMPLETED');
  await releaseStuckClock(environment);
  await sleeping;
});
