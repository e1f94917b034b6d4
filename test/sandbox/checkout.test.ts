import type Stripe from 'stripe';
import {
  cardSetupCheckout,
  DAY,
  GERMAN_VAT_ID,
  GERMANY,
  refusal,
  topUpCheckout,
  useSandbox,
  WITH_TAX,
} from './harness.js';

const h = useSandbox();
let customer: string;
const open = (params?: Stripe.Checkout.SessionCreateParams) =>
  h.stripe.checkout.sessions.create(topUpCheckout(customer, params));
const pay = ({ client_secret }: Stripe.Checkout.Session, actions = {}) =>
  h.control<Stripe.Checkout.Session>('/confirm', { client_secret, ...actions });

beforeEach(async () => {
  customer = (await h.stripe.customers.create()).id;
});

test('an embedded session has no intent until it is paid, and saves the card', async () => {
  const session = await open();
  expect(session).toMatchObject({ status: 'open', payment_intent: null, url: null, amount_total: 10_000 });

  await pay(session);

  expect(
    await h.stripe.checkout.sessions.retrieve(session.id, {
      expand: ['payment_intent.payment_method', 'line_items'],
    }),
  ).toMatchObject({
    status: 'complete',
    payment_status: 'paid',
    line_items: { data: [{ description: 'Credit' }] },
    payment_intent: { status: 'succeeded', metadata: { payment: 'pay_1' }, payment_method: { customer } },
  });
  expect(await h.eventTypes('checkout.*')).toEqual(['checkout.session.completed']);
  expect(await pay(session)).toHaveProperty('error');
});

test('a hosted session saves a card', async () => {
  const { id, url } = await h.stripe.checkout.sessions.create(
    cardSetupCheckout(customer, 'https://shop.example'),
  );
  await h.control('/confirm', { url, payment_method: 'pm_card_authenticationRequired' });
  expect(
    await h.stripe.checkout.sessions.retrieve(id, { expand: ['setup_intent.payment_method'] }),
  ).toMatchObject({
    status: 'complete',
    payment_status: 'no_payment_required',
    setup_intent: { payment_method: { customer, card: { last4: '3184' } } },
  });
});

test("a decline leaves the session open, and only the session's expiry cancels its intent", async () => {
  const session = await pay(await open(), { payment_method: 'pm_card_visa_chargeDeclined' });
  const intent = session.payment_intent as string;
  expect(session.status).toBe('open');
  expect((await refusal(h.stripe.paymentIntents.cancel(intent))).message).toContain('created by Checkout');

  await h.stripe.checkout.sessions.expire(session.id);

  expect((await h.stripe.paymentIntents.retrieve(intent)).status).toBe('canceled');
  expect((await refusal(h.stripe.checkout.sessions.expire(session.id))).statusCode).toBe(400);
});

test('a session expires after a day', async () => {
  const { id } = await open();
  h.now += DAY;
  expect((await h.stripe.checkout.sessions.list({ customer, status: 'expired' })).data).toMatchObject([
    { id },
  ]);
  expect(await h.eventTypes('checkout.*')).toEqual(['checkout.session.expired']);
});

test.each(['succeeded', 'failed'])('a slow payment completes unpaid, and has %s later', async (outcome) => {
  const session = await pay(await open(), { payment_method: 'pm_card_sandboxProcessing' });
  expect(session).toMatchObject({ status: 'complete', payment_status: 'unpaid' });
  await h.control(`/payment-intents/${session.payment_intent}/settle`, { outcome });
  expect((await h.eventTypes('checkout.*')).at(-1)).toBe(`checkout.session.async_payment_${outcome}`);
});

test('tax follows the address and VAT id that the payer enters, and both are saved', async () => {
  const consumer = await pay(await open(WITH_TAX), { address: { country: 'FR' } });
  expect(consumer).toMatchObject({
    amount_subtotal: 10_000,
    amount_total: 12_000,
    total_details: { amount_tax: 2000 },
  });
  expect((await h.stripe.paymentIntents.retrieve(consumer.payment_intent as string)).amount).toBe(12_000);

  const business = await pay(await open(WITH_TAX), {
    address: GERMANY,
    name: 'Acme',
    tax_id: GERMAN_VAT_ID.value,
  });
  expect(business.amount_total).toBe(10_000);
  expect(await h.stripe.customers.retrieve(customer, { expand: ['tax_ids'] })).toMatchObject({
    name: 'Acme',
    address: GERMANY,
    tax_ids: { data: [GERMAN_VAT_ID] },
  });
});

test.each<[Stripe.Checkout.SessionCreateParams, object]>([
  [{ managed_payments: undefined }, { param: 'managed_payments' }],
  [{ ui_mode: 'embedded' }, { param: 'ui_mode' }],
  [{ success_url: 'https://shop.example' }, { param: 'success_url' }],
  [{ return_url: undefined }, { code: 'parameter_missing', param: 'return_url' }],
  [{ return_url: 'javascript:alert(1)' }, { code: 'url_invalid' }],
  [{ expires_at: 1 }, { param: 'expires_at' }],
  [{ mode: 'setup' }, { param: 'line_items' }],
  [{ automatic_tax: { enabled: true } }, { code: 'customer_tax_location_invalid' }],
  [{ tax_id_collection: { enabled: true } }, { param: 'customer_update[name]' }],
])('%j is refused', async (params, expected) => {
  expect(await refusal(open(params))).toMatchObject({ statusCode: 400, ...expected });
});
