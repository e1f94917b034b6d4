import Stripe from 'stripe';
import type { Clock } from '../../platform/clock.js';
import { newId, snapshot } from './ids.js';
import type { Journal } from './journal.js';
import type * as Records from './records.js';
import { Table } from './table.js';

type EventType = Stripe.Event['type'];
type ObjectOf = { [Event in Stripe.Event as Event['type']]: Event['data']['object'] };

export interface Surroundings {
  journal: Journal;
  clock: Clock;
  /** Where the sandbox is served, for the links in its objects. */
  url: string;
  onEvent(account: Account, event: Records.StoredEvent): void;
}

/** One Stripe account: its keys and every object in it. */
export class Account {
  readonly credentials: Records.Credentials;
  /** The API request being executed, which the events that it causes name. */
  currentRequest: Stripe.Event.Request | undefined;

  readonly balanceTransactions: Table<Stripe.BalanceTransaction>;
  readonly charges: Table<Stripe.Charge>;
  readonly customers: Table<Stripe.Customer>;
  readonly deletedCustomers: Table<Stripe.DeletedCustomer>;
  readonly events: Table<Records.StoredEvent>;
  readonly paymentIntents: Table<Stripe.PaymentIntent>;
  readonly paymentMethods: Table<Stripe.PaymentMethod>;
  readonly setupIntents: Table<Stripe.SetupIntent>;
  readonly taxIds: Table<Stripe.TaxId>;

  readonly cardStates: Table<Records.CardState>;
  readonly deadlines: Table<Records.Deadline>;
  readonly deliveries: Table<Records.PendingDelivery>;
  readonly intentStates: Table<Records.IntentState>;
  readonly replies: Table<Records.StoredReply>;

  constructor(
    name: string,
    private readonly surroundings: Surroundings,
  ) {
    const table = <Row extends { id: string }>(noun: string) =>
      new Table<Row>(surroundings.journal, `${name}/${noun}`, noun);
    const keys = table<Records.Credentials>('credentials');
    this.credentials =
      keys.newestFirst()[0] ??
      keys.insert({
        id: newId('acct'),
        secretKey: newId('sk_test'),
        publishableKey: newId('pk_test'),
        webhookSecret: newId('whsec'),
      });

    this.balanceTransactions = table('balance transaction');
    this.charges = table('charge');
    this.customers = table('customer');
    this.deletedCustomers = table('deleted customer');
    this.events = table('event');
    this.paymentIntents = table('payment_intent');
    this.paymentMethods = table('PaymentMethod');
    this.setupIntents = table('setupintent');
    this.taxIds = table('tax id');

    this.cardStates = table('card state');
    this.deadlines = table('deadline');
    this.deliveries = table('delivery');
    this.intentStates = table('intent state');
    this.replies = table('reply');
  }

  /** Unix seconds by the injected clock. */
  now(): number {
    return Math.floor(this.surroundings.clock.now().getTime() / 1000);
  }

  link(path: string): string {
    return this.surroundings.url + path;
  }

  emit<Type extends EventType>(type: Type, object: ObjectOf[Type] & { id: string }): void {
    this.recordEvent(type, { object });
  }

  /** Updates a row and, if anything differs, emits `type` with the former values. */
  updateAndEmit<Row extends { id: string }>(
    type: { [Type in EventType]: Row extends ObjectOf[Type] ? Type : never }[EventType],
    table: Table<Row>,
    row: Row,
    changes: NoInfer<Partial<Row>>,
  ): Row {
    const before = Object.entries(snapshot(row));
    const after = new Map(Object.entries(table.update(row, changes)));
    const previous = before.filter(
      ([key, value]) => JSON.stringify(value) !== JSON.stringify(after.get(key)),
    );
    if (previous.length > 0)
      this.recordEvent(type, { object: row, previous_attributes: Object.fromEntries(previous) });
    return row;
  }

  private recordEvent(type: EventType, data: Records.StoredEvent['data']): void {
    const event = this.events.insert({
      id: newId('evt'),
      object: 'event',
      api_version: Stripe.API_VERSION,
      created: this.now(),
      data: snapshot(data),
      livemode: false,
      pending_webhooks: 0,
      request: this.currentRequest ?? { id: null, idempotency_key: null },
      type,
    });
    this.surroundings.onEvent(this, event);
  }
}
