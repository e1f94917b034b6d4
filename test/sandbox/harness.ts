import { once } from 'node:events';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import Stripe from 'stripe';
import { type Sandbox, type SandboxOptions, startSandbox } from '../../sandbox/server.js';

export const HOUR = 3600;
export const DAY = 24 * HOUR;
export const CARDS_ONLY: { allowed_payment_method_types: ['card'] } = {
  allowed_payment_method_types: ['card'],
};

export function clientOf(url: string, key: string, maxNetworkRetries = 0): Stripe['v1'] {
  const { hostname: host, port } = new URL(url);
  return new Stripe(key, { host, port, protocol: 'http', maxNetworkRetries }).v1;
}

/** A sandbox with a clock that only the test moves, and the steps that most tests begin with. */
export class Harness {
  sandbox!: Sandbox;
  stripe!: Stripe['v1'];
  now = Date.UTC(2027, 0, 15) / 1000;

  async start(options: SandboxOptions = {}): Promise<void> {
    this.sandbox = await startSandbox({ clock: { now: () => new Date(this.now * 1000) }, ...options });
    this.stripe = clientOf(this.sandbox.url, this.sandbox.account.secretKey);
  }

  /** Calls a control: a POST if there is a body. */
  async control<Result = Record<string, unknown>>(path: string, body?: object): Promise<Result> {
    const init = body && { method: 'POST', body: JSON.stringify(body) };
    return (await fetch(`${this.sandbox.url}/sandbox${path}`, init)).json() as Promise<Result>;
  }

  /** A new customer's verified card, which from then on behaves like the test card `like`. */
  async savedCard(like = 'pm_card_visa', params: Stripe.CustomerCreateParams = {}) {
    const { id: customer } = await this.stripe.customers.create(params);
    const setup = await this.stripe.setupIntents.create({
      ...CARDS_ONLY,
      customer,
      payment_method: 'pm_card_visa',
      confirm: true,
    });
    await this.control(`/payment-methods/${setup.payment_method}/behavior`, { like });
    return { customer, payment_method: setup.payment_method as string };
  }

  /** An unconfirmed payment of 20 euros from a saved card. */
  async intent(like?: string, params: Partial<Stripe.PaymentIntentCreateParams> = {}) {
    const card = await this.savedCard(like);
    return this.stripe.paymentIntents.create({
      ...CARDS_ONLY,
      amount: 2000,
      currency: 'eur',
      ...card,
      ...params,
    });
  }

  charge(like?: string, params: Partial<Stripe.PaymentIntentCreateParams> = {}) {
    return this.intent(like, { confirm: true, off_session: true, ...params });
  }

  /** The types of the events so far that match a pattern such as `charge.*`, oldest first. */
  async eventTypes(type = '*'): Promise<string[]> {
    return (await this.stripe.events.list({ type, limit: 100 })).data.map((event) => event.type).reverse();
  }
}

/** Gives every test in the file a sandbox of its own. */
export function useSandbox(): Harness {
  const harness = new Harness();
  beforeEach(() => harness.start());
  afterEach(() => harness.sandbox.close());
  return harness;
}

export function refusal(call: Promise<unknown>): Promise<Stripe.errors.StripeError> {
  return call.then(
    () => Promise.reject(new Error('The call was expected to fail')),
    (error) => error,
  );
}

export async function until(condition: () => boolean | Promise<boolean>): Promise<void> {
  const deadline = Date.now() + 20_000;
  while (!(await condition())) {
    if (Date.now() > deadline) throw new Error(`Timed out waiting for ${condition}`);
    await new Promise((resolve) => setTimeout(resolve, 5));
  }
}

export async function serve(listener: RequestListener): Promise<{ url: string; close(): void }> {
  const server = createServer(listener).listen(0, '127.0.0.1');
  await once(server, 'listening');
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    close: () => server.close().closeAllConnections(),
  };
}

export const GERMANY = { line1: 'Torstraße 1', postal_code: '10119', city: 'Berlin', country: 'DE' };
export const GERMAN_VAT_ID = { type: 'eu_vat', value: 'DE123456789' } as const;

/** Embedded Checkout for 100 euros of credit, which saves the card. */
export function topUpCheckout(
  customer: string,
  params: Stripe.Checkout.SessionCreateParams = {},
): Stripe.Checkout.SessionCreateParams {
  return {
    mode: 'payment',
    ui_mode: 'embedded_page',
    return_url: 'https://shop.example/done',
    managed_payments: { enabled: false },
    adaptive_pricing: { enabled: false },
    customer,
    line_items: [
      {
        quantity: 1,
        price_data: {
          currency: 'eur',
          unit_amount: 10_000,
          tax_behavior: 'exclusive',
          product_data: { name: 'Credit' },
        },
      },
    ],
    payment_intent_data: { setup_future_usage: 'off_session', metadata: { payment: 'pay_1' } },
    ...params,
  };
}

export const WITH_TAX: Stripe.Checkout.SessionCreateParams = {
  automatic_tax: { enabled: true },
  tax_id_collection: { enabled: true },
  customer_update: { address: 'auto', name: 'auto' },
};

export function cardSetupCheckout(
  customer: string,
  success_url: string,
): Stripe.Checkout.SessionCreateParams {
  return { mode: 'setup', currency: 'eur', customer, success_url, managed_payments: { enabled: false } };
}
