// Which events are mailed. It runs on the write path, so it looks at nothing but the events of one commit.
import type { Event, EventType } from '../events/event.rules.js';
import { chargesSavedCard } from '../payments/payment.rules.js';
import type { PaymentView } from '../payments/payment.view.js';
import type { BalanceView } from '../wallet/balance.view.js';

export interface ChosenMail {
  eventId: string;
  /** The other events of the same happening, which get no mail of their own. */
  covers: EventType[];
}

/** What a happening does to a wallet, the gravest first. Each covers those after it. */
const EFFECTS: EventType[] = [
  'wallet.suspended',
  'autoreload.paused',
  'credit.exhausted',
  'credit.low',
  'wallet.resumed',
];

const COVERS: Partial<Record<EventType, EventType[]>> = {
  ...Object.fromEntries(EFFECTS.map((type, index) => [type, EFFECTS.slice(index + 1)])),
  'payment.requires_action': EFFECTS,
  'payment.failed': EFFECTS,
  'autoreload.capped': [],
};

function isNews({ type, data }: Event): boolean {
  // Whoever pays in a form sees the outcome there.
  if (type === 'payment.failed') return chargesSavedCard(data as PaymentView);
  // The receipt follows in a moment, or else the mail that says why not.
  if (type === 'credit.low') return (data as BalanceView).autoreload.status !== 'charging';
  return type in COVERS;
}

const covers = (event: Event, other: Event): boolean =>
  event.organizationId === other.organizationId && (COVERS[event.type]?.includes(other.type) ?? false);

export function chooseMails(events: Event[]): ChosenMail[] {
  const news = events.filter(isNews);
  return news
    .filter((event) => !news.some((other) => covers(other, event)))
    .map((event) => ({
      eventId: event.id,
      covers: news.filter((other) => covers(event, other)).map((other) => other.type),
    }));
}
