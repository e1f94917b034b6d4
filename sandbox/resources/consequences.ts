// What Stripe does unasked: when time passes, and when one object's change concerns another.
import type { Account } from '../state/account.js';
import type { Deadline, StoredEvent } from '../state/records.js';
import { DAY } from './durations.js';
import { cancelPayment } from './payment-lifecycle.js';

const WHEN_DUE: Record<Deadline['kind'], (account: Account, id: string) => unknown> = {
  authorization_expires: (account, id) => cancelPayment(account, account.paymentIntents.get(id), 'expired'),
  checkout_expires: () => undefined,
  refund_fails: () => undefined,
};

export function catchUpWithClock(account: Account): void {
  const now = account.now();
  account.replies.prune(({ created }) => created + DAY < now);
  account.events.prune(({ created }) => created + 30 * DAY < now);
  for (const { id, due, kind } of account.deadlines.oldestFirst()) {
    if (due > now) continue;
    account.deadlines.remove(id);
    WHEN_DUE[kind](account, id);
  }
}

export function reactTo(_account: Account, _event: StoredEvent): void {
  return;
}
