import Stripe from 'stripe';
import type { Sandbox } from '../sandbox/server.js';
import type { StripeBooks } from './evidence.js';
import type { Random } from './random.js';

const PAGE = { limit: 100 };
const idOf = (field: string | { id: string } | null): string =>
  typeof field === 'string' ? field : (field?.id ?? '');

async function byCustomer<Item, Row>(
  items: AsyncIterable<Item>,
  customerOf: (item: Item) => string,
  toRow: (item: Item) => Row,
): Promise<Map<string, Row[]>> {
  const rows = new Map<string, Row[]>();
  for await (const item of items) {
    const customer = customerOf(item);
    rows.set(customer, [toRow(item), ...(rows.get(customer) ?? [])]);
  }
  return rows;
}

/** The other side: card holders, their banks, and Stripe's own books. */
export class Bank {
  readonly sdk: Stripe['v1'];

  constructor(private readonly sandbox: Sandbox) {
    const { hostname: host, port } = new URL(sandbox.url);
    this.sdk = new Stripe(sandbox.account.secretKey, { host, port, protocol: 'http' }).v1;
  }

  /** One of the sandbox's controls. Without a body it is a GET. */
  async control<Result>(path: string, body?: object): Promise<Result> {
    const response = await fetch(`${this.sandbox.url}/sandbox/${path}`, {
      method: body ? 'POST' : 'GET',
      body: body && JSON.stringify(body),
    });
    if (!response.ok) throw new Error(`/sandbox/${path}: ${await response.text()}`);
    return (await response.json()) as Result;
  }

  /** From now on, the saved card behaves like the test card of that name. */
  async makeCard(cardId: string, like: string): Promise<void> {
    await this.control(`payment-methods/${cardId}/behavior`, { like: `pm_card_${like}` });
  }

  /** Throws if Stripe is not answering, or if the intent was paid or canceled meanwhile. */
  async answerChallenge(intentId: string, random: Random): Promise<void> {
    const { client_secret } = await this.sdk.paymentIntents.retrieve(intentId);
    await this.control('confirm', { client_secret, authenticate: random.chance(75) ? 'pass' : 'fail' });
  }

  /** Reads every list once, and returns a way to look up one customer's part. */
  async readBooks(): Promise<(customer: string) => StripeBooks> {
    const owners = new Map<string, string>();
    const intents = await byCustomer(
      this.sdk.paymentIntents.list(PAGE),
      ({ id, customer }) => owners.set(id, idOf(customer)).get(id) ?? '',
      ({ id, status, amount_received: received, metadata }) => ({
        id,
        status,
        received,
        askedBy: metadata.cistern_payment ?? id,
      }),
    );
    const ownerOf = (item: Stripe.Refund | Stripe.Dispute): string =>
      owners.get(idOf(item.payment_intent)) ?? '';
    const toMovement = (item: Stripe.Refund | Stripe.Dispute): StripeBooks['disputes'][number] => ({
      id: item.id,
      intent: idOf(item.payment_intent),
      status: item.status ?? '',
      amount: item.amount,
    });
    const refunds = await byCustomer(this.sdk.refunds.list(PAGE), ownerOf, (refund) => ({
      ...toMovement(refund),
      reason: refund.metadata?.reason ?? '',
    }));
    const disputes = await byCustomer(this.sdk.disputes.list(PAGE), ownerOf, toMovement);
    const invoices = await byCustomer(
      this.sdk.invoices.list(PAGE),
      ({ customer }) => idOf(customer),
      ({ id, status }) => ({ id, status: status ?? '' }),
    );
    return (customer) => ({
      intents: intents.get(customer) ?? [],
      refunds: refunds.get(customer) ?? [],
      disputes: disputes.get(customer) ?? [],
      invoices: invoices.get(customer) ?? [],
    });
  }
}
