import { continueAsNew, setHandler, sleep } from '@temporalio/workflow';
import type { Round } from '../activities/notices.js';
import { labelled } from './activities.js';
import { lookAgainSignal, NOTICE_QUEUES, type Subject } from './contract.js';
import { historyIsLong, show, waitFor } from './lifecycle.js';

/** However many events arrive, a receiver that keeps failing them all is left alone this long between rounds. */
const REST_MS = 5000;

/**
 * Sends in rounds until nothing is pending. What is to be sent, and when, is kept in PostgreSQL, so
 * a backlog of any size is one workflow with one activity at a time and a short history.
 */
async function drain(subject: Subject, sendRound: () => Promise<Round>): Promise<void> {
  const inbox = { hasNews: false };
  const hasNews = (): boolean => inbox.hasNews;
  setHandler(lookAgainSignal, () => {
    inbox.hasNews = true;
  });

  let failedRounds = 0;
  for (;;) {
    inbox.hasNews = false;
    const { sent, failed, next } = await sendRound();
    if (next === null && !hasNews()) return;
    if (sent + failed > 0) failedRounds = sent > 0 ? 0 : failedRounds + 1;
    const wait = next === 'now' ? null : next;
    const details = `The last round sent ${sent} and failed to send ${failed}. The next is due ${wait ? `at ${wait.until}` : 'now'}.`;
    show(subject.organization_id, failedRounds > 0 ? 'retrying' : 'sending', details);

    const restUntil = Date.now() + (failedRounds > 1 ? REST_MS : 0);
    if (wait) await waitFor(hasNews, wait);
    if (Date.now() < restUntil) await sleep(restUntil - Date.now(), { summary: 'Let the receiver recover' });
    if (historyIsLong()) await continueAsNew(subject);
  }
}

/** Delivers one endpoint's events. While it is slow it moves to a task queue where it is in nobody's way. */
export function webhooks(subject: Subject): Promise<void> {
  let taskQueue: string = NOTICE_QUEUES.webhooks;
  return drain(subject, async () => {
    const round = await labelled('Send the webhooks that are due', taskQueue).sendWebhooks(subject.id);
    if (round.sent + round.failed > 0)
      taskQueue = round.wasSlow ? NOTICE_QUEUES.slowWebhooks : NOTICE_QUEUES.webhooks;
    return round;
  });
}

/** Sends one organization's mail, a message at a time. */
export function mail(subject: Subject): Promise<void> {
  return drain(subject, () => labelled('Send the next mail', NOTICE_QUEUES.mail).sendMail(subject.id));
}
