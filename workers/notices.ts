import { Worker, type WorkerOptions } from '@temporalio/worker';
import { NOTICE_QUEUES } from '../workflows/contract.js';

/** Activities at once, per process. They wait on other people's servers, so none takes a wallet's slot. */
const SLOTS = {
  [NOTICE_QUEUES.webhooks]: 100,
  [NOTICE_QUEUES.slowWebhooks]: 50,
  [NOTICE_QUEUES.mail]: 5,
};

export const createNoticeWorkers = (shared: Omit<WorkerOptions, 'taskQueue'>): Promise<Worker[]> =>
  Promise.all(
    Object.entries(SLOTS).map(([taskQueue, slots]) =>
      Worker.create({
        ...shared,
        taskQueue,
        maxConcurrentActivityTaskExecutions: slots,
        maxConcurrentActivityTaskPolls: 2,
      }),
    ),
  );
