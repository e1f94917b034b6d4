import { continueAsNew, setHandler } from '@temporalio/workflow';
import type { PaymentProgress } from '../activities/payment.js';
import { labelled } from './activities.js';
import { lookAgainSignal, type Subject } from './contract.js';
import { historyIsLong, show, waitFor } from './lifecycle.js';

/**
 * One attempt to collect money: create the intent, confirm it, wait out 3-D Secure, and end paid or
 * canceled. A Checkout, a card hold and a monthly invoice take the same steps, or some of them.
 * Each step answers with the next, read from the payment's row, so a run that starts halfway
 * through picks up where the last one stopped.
 */
export async function payment(subject: Subject): Promise<string> {
  let hasNews = false;
  setHandler(lookAgainSignal, () => {
    hasNews = true;
  });

  const read = (): Promise<PaymentProgress> => {
    hasNews = false;
    return labelled('Read the payment').readPayment(subject);
  };

  let progress = await read();
  for (;;) {
    show(subject.organization_id, progress.status, progress.details);
    if (historyIsLong()) await continueAsNew<typeof payment>(subject);

    switch (progress.next) {
      case 'create':
        progress = await labelled('Create it at Stripe').createIntent(subject);
        break;
      case 'confirm':
        progress = await labelled('Charge the saved card, or issue the invoice').confirmIntent(subject);
        break;
      case 'capture':
        progress = await labelled('Capture the hold').captureIntent(subject);
        break;
      case 'wait':
        await waitFor(() => hasNews, progress.wait);
        progress = await read();
        break;
      case 'check':
        progress = await labelled('Ask Stripe, in case a webhook was lost').checkIntent(subject);
        break;
      case 'remind':
        progress = await labelled('Remind the card holder').remindPayer(subject);
        break;
      case 'cancel':
        progress = await labelled('Cancel it at Stripe').cancelIntent(subject);
        break;
      case 'none':
        return progress.status;
    }
  }
}
