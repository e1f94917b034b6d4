import { CARDS_ONLY, refusal, useSandbox } from './harness.js';

const h = useSandbox();
const cardNumbered = (number: string) =>
  h.stripe.paymentMethods.create({
    type: 'card',
    card: { number, exp_month: 1, exp_year: 2040, cvc: '123' },
  });

async function setUp(payment_method: string) {
  const { id: customer } = await h.stripe.customers.create();
  return h.stripe.setupIntents.create({ ...CARDS_ONLY, customer, payment_method, confirm: true });
}

test('an alias, a token and a number make different payment methods with one fingerprint', async () => {
  const cards = [
    await h.stripe.paymentMethods.retrieve('pm_card_visa'),
    await h.stripe.paymentMethods.retrieve('pm_card_visa'),
    await h.stripe.paymentMethods.create({ type: 'card', card: { token: 'tok_visa' } }),
    await cardNumbered('4242424242424242'),
  ];
  expect(new Set(cards.map(({ id }) => id)).size).toBe(4);
  expect(new Set(cards.map(({ card }) => card?.fingerprint)).size).toBe(1);
  expect((await cardNumbered('4111111111111111')).card?.fingerprint).not.toBe(cards[0]?.card?.fingerprint);
});

test('a mistyped number is a card error, and the invented card is a valid number', async () => {
  expect(await refusal(cardNumbered('4242424242424241'))).toMatchObject({
    statusCode: 402,
    code: 'incorrect_number',
  });
  expect((await cardNumbered('4000000000007007')).card?.last4).toBe('7007');
});

test('a declining card can be neither attached nor set up, unless it is the one made for that', async () => {
  const { id: customer } = await h.stripe.customers.create();
  const attach = (alias: string) => h.stripe.paymentMethods.attach(alias, { customer });

  expect((await refusal(attach('pm_card_visa_chargeDeclined'))).decline_code).toBe('generic_decline');
  expect((await refusal(setUp('pm_card_visa_chargeDeclinedInsufficientFunds'))).setup_intent).toMatchObject({
    status: 'requires_payment_method',
    last_setup_error: { decline_code: 'insufficient_funds' },
  });
  expect((await attach('pm_card_chargeCustomerFail')).customer).toBe(customer);
});

test('a challenged card is saved only once the challenge is passed, and is then charged off session', async () => {
  const setup = await setUp('pm_card_authenticationRequiredOnSetup');
  const card = { customer: setup.customer as string, payment_method: setup.payment_method as string };
  const saved = async () =>
    (await h.stripe.paymentMethods.list({ customer: card.customer, type: 'card' })).data;
  expect(setup).toMatchObject({ status: 'requires_action', next_action: { type: 'use_stripe_sdk' } });
  expect(await saved()).toEqual([]);

  await h.control('/confirm', { client_secret: setup.client_secret });

  expect(await saved()).toMatchObject([{ id: card.payment_method }]);
  expect((await h.charge(undefined, card)).status).toBe('succeeded');
  expect((await h.charge(undefined, { ...card, off_session: false })).status).toBe('requires_action');
});

test('the same card, attached without being set up, is challenged off session', async () => {
  const { id: customer } = await h.stripe.customers.create();
  const { id } = await h.stripe.paymentMethods.attach('pm_card_authenticationRequiredOnSetup', { customer });
  expect((await refusal(h.charge(undefined, { customer, payment_method: id }))).code).toBe(
    'authentication_required',
  );
});

test('a canceled SetupIntent cannot be confirmed', async () => {
  const { id } = await h.stripe.setupIntents.create(CARDS_ONLY);
  await h.stripe.setupIntents.cancel(id);
  const error = await refusal(h.stripe.setupIntents.confirm(id, { payment_method: 'pm_card_visa' }));
  expect(error.code).toBe('setup_intent_unexpected_state');
});

test('saving a card does not make it the default, and detaching is for good', async () => {
  const { customer, payment_method: id } = await h.savedCard();
  const makeDefault = () =>
    h.stripe.customers.update(customer, {
      invoice_settings: { default_payment_method: id },
      expand: ['invoice_settings.default_payment_method'],
    });
  const noDefault = { invoice_settings: { default_payment_method: null } };
  expect(await h.stripe.customers.retrieve(customer)).toMatchObject(noDefault);
  expect((await makeDefault()).invoice_settings.default_payment_method).toMatchObject({ id });

  await h.stripe.paymentMethods.detach(id);

  expect(await h.stripe.customers.retrieve(customer)).toMatchObject(noDefault);
  expect((await refusal(makeDefault())).statusCode).toBe(400);
  expect((await refusal(h.stripe.paymentMethods.attach(id, { customer }))).message).toContain(
    'may not be used again',
  );
});

test("a customer's metadata is merged, and a deleted customer leaves a stub", async () => {
  const { id } = await h.stripe.customers.create({ metadata: { a: '1', b: '2' } });
  expect((await h.stripe.customers.update(id, { metadata: { a: '', c: '3' } })).metadata).toEqual({
    b: '2',
    c: '3',
  });
  expect(await h.control(`/customers/${id}/currency`, { currency: 'AUD' })).toMatchObject({
    currency: 'aud',
  });

  await h.stripe.customers.del(id);

  expect(await h.stripe.customers.retrieve(id)).toEqual({ id, object: 'customer', deleted: true });
  expect((await refusal(h.stripe.setupIntents.create({ customer: id }))).code).toBe('resource_missing');
});
