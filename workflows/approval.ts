import { setHandler } from '@temporalio/workflow';
import { labelled } from './activities.js';
import { lookAgainSignal, type Subject } from './contract.js';
import { show, waitFor } from './lifecycle.js';

/** Waits for the decision on a large hold. If none comes in seven days, its last look lets the hold expire. */
export async function approval(subject: Subject): Promise<string> {
  let hasNews = false;
  setHandler(lookAgainSignal, () => {
    hasNews = true;
  });

  for (;;) {
    hasNews = false;
    const { status, wait, details } = await labelled('Read the approval').readApproval(subject);
    show(subject.organization_id, status, details);
    if (!wait) return status;
    await waitFor(() => hasNews, wait);
  }
}
