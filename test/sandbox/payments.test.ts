import type Stripe from 'stripe';
import { CARDS_ONLY, DAY, HOUR, refusal, useSandbox } from './harness.js';

const h = useSandbox();

test('an off-session payment is created, confirmed and booked', async () => {
  const created = await h.intent();
  expect(created.status).toBe('requires_confirmation');

  const paid = await h.stripe.paymentIntents.confirm(created.id, {
    off_session: true,
    payment_method_options: { card: { stored_credential_usage: 'unscheduled' } },
    expand: ['latest_charge.balance_transaction'],
  });

  expect(paid).toMatchObject({
    status: 'succeeded',
    amount_received: 2000,
    latest_charge: {
      paid: true,
      payment_method_details: { card: { last4: '4242', stored_credential_usage: 'unscheduled' } },
      balance_transaction: { amount: 2000, type: 'charge' },
    },
  });
  expect(await h.eventTypes('payment_intent.*')).toEqual([
    'payment_intent.created',
    'payment_intent.succeeded',
  ]);
});

test.each([
  ['chargeCustomerFail', 'card_declined', 'generic_decline', 'try_again_later'],
  ['visa_chargeDeclinedInsufficientFunds', 'card_declined', 'insufficient_funds', 'try_again_later'],
  ['visa_chargeDeclinedLostCard', 'card_declined', 'lost_card', 'do_not_try_again'],
  ['visa_chargeDeclinedStolenCard', 'card_declined', 'stolen_card', 'do_not_try_again'],
  ['chargeDeclinedExpiredCard', 'expired_card', 'expired_card', 'confirm_card_data'],
  ['chargeDeclinedIncorrectCvc', 'incorrect_cvc', 'incorrect_cvc', 'confirm_card_data'],
  ['chargeDeclinedProcessingError', 'processing_error', 'processing_error', 'try_again_later'],
  ['authenticationRequired', 'authentication_required', 'authentication_required', undefined],
])('%s fails off session with a 402 that carries the intent', async (card, code, decline_code, advice) => {
  const error = await refusal(h.charge(`pm_card_${card}`));

  expect(error).toMatchObject({ type: 'StripeCardError', statusCode: 402, code, decline_code });
  expect(error.headers?.['stripe-should-retry']).toBe('false');
  expect(error.payment_intent).toMatchObject({
    status: 'requires_payment_method',
    payment_method: null,
    next_action: null,
    latest_charge: error.charge,
    last_payment_error: { code, payment_method: { id: error.payment_method?.id } },
  });
  expect(error.payment_intent?.last_payment_error?.advice_code).toBe(advice);
});

test('a payer fails a challenge, then passes it', async () => {
  const { payment_intent: intent, payment_method: card } = await refusal(
    h.charge('pm_card_authenticationRequired'),
  );
  const body = { client_secret: intent?.client_secret, payment_method: card?.id };

  expect(await h.control('/confirm', { ...body, authenticate: 'fail' })).toMatchObject({
    status: 'requires_payment_method',
    last_payment_error: { code: 'payment_intent_authentication_failure' },
  });
  expect(await h.control('/confirm', body)).toMatchObject({ status: 'succeeded', last_payment_error: null });
  expect((await h.eventTypes()).slice(-3)).toEqual([
    'payment_intent.requires_action',
    'charge.succeeded',
    'payment_intent.succeeded',
  ]);
});

test('confirming again after a decline needs the card again', async () => {
  const { payment_intent: intent } = await refusal(h.charge('pm_card_chargeCustomerFail'));
  const error = await refusal(h.stripe.paymentIntents.confirm(intent!.id, { off_session: true }));
  expect(error.code).toBe('payment_intent_unexpected_state');
});

test('a paid intent can be neither confirmed nor canceled', async () => {
  const { id } = await h.charge();
  for (const call of [() => h.stripe.paymentIntents.confirm(id), () => h.stripe.paymentIntents.cancel(id)]) {
    expect(await refusal(call())).toMatchObject({
      statusCode: 400,
      code: 'payment_intent_unexpected_state',
      payment_intent: { status: 'succeeded' },
    });
  }
});

test('the eleventh confirmation cancels an intent', async () => {
  const { id, payment_method } = await h.intent('pm_card_chargeCustomerFail');
  const confirm = () =>
    refusal(h.stripe.paymentIntents.confirm(id, { payment_method: payment_method as string }));
  for (let attempt = 0; attempt < 10; attempt++) expect((await confirm()).statusCode).toBe(402);
  expect((await confirm()).payment_intent?.status).toBe('canceled');
});

test.each([
  ['succeeded', 'succeeded'],
  ['failed', 'requires_payment_method'],
])('a processing payment waits until it is settled as %s', async (outcome, status) => {
  const { id, status: before } = await h.charge('pm_card_sandboxProcessing');
  expect(before).toBe('processing');
  expect((await refusal(h.stripe.paymentIntents.cancel(id))).code).toBe('payment_intent_unexpected_state');
  expect(await h.control(`/payment-intents/${id}/settle`, { outcome })).toMatchObject({ status });
});

test('a payment saves its card only when asked to', async () => {
  const { id: customer } = await h.stripe.customers.create();
  const params = { ...CARDS_ONLY, amount: 1000, currency: 'usd', customer, confirm: true };
  const once = await h.stripe.paymentIntents.create({ ...params, payment_method: 'pm_card_visa' });
  await h.stripe.paymentIntents.create({
    ...params,
    payment_method: 'pm_card_amex',
    setup_future_usage: 'off_session',
  });

  expect((await h.stripe.customers.listPaymentMethods(customer)).data).toMatchObject([
    { card: { brand: 'amex' } },
  ]);
  const reuse = h.stripe.paymentIntents.create({ ...params, payment_method: once.payment_method as string });
  expect((await refusal(reuse)).message).toContain('may not be used again');
});

test.each<[Partial<Stripe.PaymentIntentCreateParams>, object]>([
  [{ amount: 49 }, { code: 'amount_too_small' }],
  [{ amount: 29, currency: 'gbp' }, { code: 'amount_too_small' }],
  [{ amount: 17_400, currency: 'huf' }, { code: 'amount_too_small' }],
  [{ amount: 100_000_000 }, { code: 'amount_too_large' }],
  [{ amount: 1050, currency: 'isk' }, { param: 'amount' }],
  [{ amount: 10.5 }, { code: 'parameter_invalid_integer' }],
  [{ currency: 'zzz' }, { param: 'currency' }],
  [{ off_session: true }, { param: 'off_session' }],
  [{ confirm: true, off_session: true, setup_future_usage: 'off_session' }, { param: 'off_session' }],
  [
    {
      setup_future_usage: 'off_session',
      payment_method_options: { card: { stored_credential_usage: 'unscheduled' } },
    },
    { param: 'payment_method_options[card][stored_credential_usage]' },
  ],
  [{ customer: 'cus_none' }, { code: 'resource_missing', param: 'customer' }],
  [{ customer: undefined }, { param: 'payment_method' }],
  [{ automatic_payment_methods: { enabled: true } }, { code: 'parameters_exclusive' }],
  [
    { confirm: true, allowed_payment_method_types: undefined },
    { message: expect.stringContaining('return_url') },
  ],
])('%j is refused and creates nothing', async (params, expected) => {
  expect(await refusal(h.intent(undefined, params))).toMatchObject({ statusCode: 400, ...expected });
  expect((await h.stripe.paymentIntents.list()).data).toEqual([]);
});

describe('an authorization', () => {
  const authorize = () => h.charge(undefined, { capture_method: 'manual', expand: ['latest_charge'] });

  test('is captured in part, with no refund', async () => {
    const { id, status } = await authorize();
    expect(status).toBe('requires_capture');
    const tooMuch = await refusal(h.stripe.paymentIntents.capture(id, { amount_to_capture: 2001 }));
    expect(tooMuch.code).toBe('amount_too_large');

    const captured = await h.stripe.paymentIntents.capture(id, {
      amount_to_capture: 1500,
      expand: ['latest_charge'],
    });
    expect(captured).toMatchObject({
      status: 'succeeded',
      amount_received: 1500,
      latest_charge: { amount_captured: 1500, amount_refunded: 0 },
    });
    h.now += 8 * DAY;
    expect((await h.stripe.paymentIntents.retrieve(id)).status).toBe('succeeded');
  });

  test('expires at capture_before', async () => {
    const { id, latest_charge } = await authorize();
    const deadline = (latest_charge as Stripe.Charge).payment_method_details?.card?.capture_before;
    expect(deadline).toBe(h.now + 4 * DAY + 18 * HOUR);

    h.now = deadline! - 1;
    expect((await h.stripe.paymentIntents.retrieve(id)).status).toBe('requires_capture');
    h.now += 1;
    expect((await refusal(h.stripe.paymentIntents.capture(id))).payment_intent).toMatchObject({
      status: 'canceled',
      cancellation_reason: 'expired',
    });
    expect((await h.eventTypes()).slice(-2)).toEqual(['charge.expired', 'payment_intent.canceled']);
  });
});
