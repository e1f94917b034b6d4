import { after, DAY_MS } from '../../platform/time.js';
import type { Billing } from '../billing.js';
import type { PaymentView } from '../payments/payment.view.js';
import { getPayment } from '../payments/payments.store.js';
import type { BalanceView } from '../wallet/balance.view.js';
import type { Draft, Situation } from './letter.rules.js';
import { type PendingMail, wasSaidSince } from './mails.store.js';
import { challengeLetter, failureLetter } from './payment-letters.rules.js';
import { cappedLetter, exhaustedLetter, lowLetter, pausedLetter } from './wallet-letters.rules.js';

/** Reads what the letter about an event needs, and has it written. */
export async function draftLetter(billing: Billing, mail: PendingMail): Promise<Draft> {
  const { db, wallets, links, clock } = billing;
  const { organizationId, type, data, covers } = mail;
  const wallet = await wallets.read(organizationId);
  const situation: Situation = { wallet, now: clock.now(), happenedAt: mail.createdAt, covers };
  const subject = { organizationId, id: (data as { id: string }).id };

  switch (type) {
    case 'credit.low':
    case 'credit.exhausted':
      // Holds that come and go can cross the same line all day.
      if (await wasSaidSince(db, mail, after(situation.now, -DAY_MS)))
        return { skip: 'The same was said within a day, and no credit was added since.' };
      return type === 'credit.low' ? lowLetter(situation) : exhaustedLetter(situation, data as BalanceView);
    case 'autoreload.capped':
      return cappedLetter(situation);
    case 'autoreload.paused':
      return pausedLetter(situation);
    case 'payment.requires_action': {
      const { reminder = 0 } = data as PaymentView & { reminder?: number };
      return challengeLetter(
        situation,
        await getPayment(db, subject),
        links.authenticateUrl(subject),
        reminder,
      );
    }
    case 'payment.failed':
      return failureLetter(situation, await getPayment(db, subject));
    default:
      return { skip: 'This type of event has no mail.' };
  }
}
