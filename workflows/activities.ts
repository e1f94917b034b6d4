import { ActivityCancellationType, type ActivityOptions, proxyActivities } from '@temporalio/workflow';
import type { Activities } from '../activities/all.js';

/** Every activity is safe to repeat, so each is retried for as long as an outage lasts. */
const OPTIONS: ActivityOptions = {
  startToCloseTimeout: '5 minutes',
  // How soon another worker takes over from one that died.
  heartbeatTimeout: '8 seconds',
  retry: { initialInterval: '1 second', maximumInterval: '1 minute' },
  cancellationType: ActivityCancellationType.ABANDON,
};

/** The activities, under the label that the next call gets in the Temporal UI's timeline. */
export const labelled = (summary: string, taskQueue?: string): Activities =>
  proxyActivities<Activities>({ ...OPTIONS, summary, taskQueue });
