import { formatCard, formatMoment } from '../lib/format.js';
import type { Money } from '../lib/money.js';
import type { Autoreload, Balance, Budget, Entry, Payment } from '../lib/shapes.js';

export const ENTRY_KINDS: Record<Entry['kind'], string> = {
  debit: 'Usage',
  topup: 'Credit purchase',
  bonus: 'Bonus',
  grant: 'Credit granted',
  settlement: 'Payment',
  hold: 'Reserved',
  release: 'Released',
  expiry: 'Credit expired',
  refund: 'Refund',
  dispute: 'Dispute',
  reversal: 'Correction',
};

export const PAYMENT_KINDS: Record<Payment['kind'], string> = {
  checkout: 'Checkout',
  topup: 'Top-up',
  reload: 'Requested reload',
  autoreload: 'Auto-reload',
  postpaid: 'Post-paid collection',
  invoice: 'Invoice',
  card_hold: 'Card hold',
  card_check: 'Card check',
};

export const BILLING_MODES: Record<Balance['billing_mode'], string> = {
  prepaid: 'Prepaid',
  postpaid: 'Post-paid',
  enterprise: 'Enterprise',
};

export const PER: Record<Budget['duration'], string> = {
  daily: 'a day',
  weekly: 'a week',
  monthly: 'a month',
};

const PAUSES: Record<string, string> = {
  declined: 'The card was declined four times. Choose another card, or try this one again.',
  hard_decline: 'The bank has refused this card for good. Add another card.',
  invalid_request: 'The card could not be charged. Add another card.',
  authentication_expired: 'The last payment was not confirmed with the bank in time.',
  dispute: 'A payment was disputed.',
  refund: 'A refund left the balance below the threshold.',
  no_saved_card: 'There is no card on file.',
  frozen: 'The account is frozen.',
  billing_mode: 'This account is not prepaid.',
  not_enforced: 'This account is not being charged at present.',
  automatic_charges_off: 'The seller has stopped all automatic charges for now.',
};

export const explainPause = (reason: string | null): string => PAUSES[reason ?? ''] ?? '';

const at = (time: string | null): string => (time ? ` on ${formatMoment(time)}` : '');

export const explainRetry = ({
  error,
  next_attempt_at,
}: Pick<Autoreload, 'error' | 'next_attempt_at'>): string =>
  `The last charge did not go through. ${error?.message ?? ''} It will be tried again${at(next_attempt_at)}.`;

export function explainAutoreload({ autoreload, payment_method }: Balance, money: Money): string {
  const card = payment_method ? formatCard(payment_method) : 'the card';
  const [threshold, amount] = [
    money.short(autoreload.threshold_cents),
    money.short(autoreload.amount_cents ?? 0),
  ];
  const cap = money.short(autoreload.daily_cap_cents ?? 0);
  switch (autoreload.status) {
    case 'off':
      return 'Usage stops when the balance runs out. Auto-reload buys more credit before that happens.';
    case 'active':
      return `When less than ${threshold} is available, ${amount} is charged to ${card}, up to ${cap} in any 24 hours.`;
    case 'charging':
      return `${card} is being charged now.`;
    case 'requires_action':
      return 'The bank wants a payment confirmed. Nothing else is charged until then.';
    case 'retrying':
      return explainRetry(autoreload);
    case 'capped':
      return `The cap of ${cap} in 24 hours is used up. Reloads resume by themselves${at(autoreload.next_attempt_at)}.`;
    case 'paused':
      return `Auto-reload is paused. ${explainPause(autoreload.disabled_reason)}`;
  }
}
