import { useStack } from '../support/stack.js';
import { eventually, tally, times } from '../support/wait.js';
import { capture, hold, openHold, outcome, steps, totals } from './helpers.js';

const stack = useStack();

const CARD = { funding: 'card' };
const intentsOf = async (acme) =>
  (await stack.stripe.intentsOf(acme.customerId)).map((intent) => [
    intent.status,
    intent.amount,
    intent.amount_received,
  ]);
const untilHold = (acme, id: string, status: string) =>
  eventually(async () => expect((await acme.ok('GET', `holds/${id}`)).status).toBe(status));

test('is authorized, and on delivery the ledger shows the money coming in and being spent', async () => {
  const acme = await stack.payer({ balance: 70 });
  const { status, body: order } = await hold(acme, 5000, CARD);
  expect([status, order.status, await intentsOf(acme)]).toEqual([
    201,
    'open',
    [['requires_capture', 5000, 0]],
  ]);
  expect(await totals(acme)).toEqual([70, 0, 70]);

  expect(await capture(acme, order, 3000)).toMatchObject({
    status: 200,
    body: { status: 'captured', captured_cents: 3000, balance_cents: 70 },
  });
  expect(await intentsOf(acme)).toEqual([['succeeded', 5000, 3000]]);
  expect((await steps(acme)).slice(1)).toEqual([
    ['topup', 3000, 0],
    ['debit', -3000, 0],
  ]);
  expect(await acme.lots()).toMatchObject([{ remaining_cents: 70 }, { remaining_cents: 0 }]);
  expect(await acme.payments()).toMatchObject([
    { kind: 'card_hold', status: 'succeeded', amount_cents: 3000, hold_id: order.id },
  ]);
  expect(await acme.all('invoices')).toMatchObject([{ amount_paid_cents: 3000 }]);
  expect(await capture(acme, order, 3000)).toMatchObject({ status: 200, replayed: true });
  expect(outcome(await capture(acme, order))).toBe('hold_settled');
});

test('is extended by the seconds asked for, and each change answers a repeat of its key with the hold', async () => {
  const acme = await stack.payer();
  const [kept, dropped] = [await openHold(acme, 5000, CARD), await openHold(acme, 1000, CARD)];
  async function twice(path: string, body?: object) {
    const [first, again] = [
      await acme.post(path, body, { key: path }),
      await acme.post(path, body, { key: path }),
    ];
    expect([again.replayed, again.body]).toEqual([true, first.body]);
    return again.body;
  }
  const { expires_at } = await twice(`holds/${kept.id}/extend`, { expires_in_seconds: 600 });
  expect(Math.round((Date.parse(expires_at) - stack.clock.now().getTime()) / 300_000)).toBe(2);
  expect((await twice(`holds/${kept.id}/capture`)).status).toBe('captured');
  expect((await twice(`holds/${dropped.id}/void`)).status).toBe('voided');
});

test('that waits for approval goes on waiting if no worker could ask the bank', async () => {
  const acme = await stack.payer();
  await acme.ok('PUT', 'approval-policy', { threshold_cents: 1000 });
  const { id } = await openHold(acme, 5000, CARD);
  const { patience } = stack.billing;
  const { workerSilenceMs } = patience;
  patience.workerSilenceMs = -60_000;
  const refused = await acme
    .post(`approvals/${id}/approve`)
    .finally(() => Object.assign(patience, { workerSilenceMs }));
  expect(refused.status).toBe(503);
  expect((await acme.ok('POST', `approvals/${id}/approve`)).hold_status).toBe('open');
});

test('counts against a limit until it is voided, which cancels it at Stripe', async () => {
  const acme = await stack.payer();
  await acme.ok('PUT', 'spending-limit', { amount_cents: 6000, duration: 'daily' });
  const order = await openHold(acme, 5000, CARD);
  expect(outcome(await hold(acme, 1001, CARD))).toBe('spending_limit_reached');
  expect((await acme.ok('POST', `holds/${order.id}/void`)).status).toBe('voided');
  expect([await intentsOf(acme), await steps(acme)]).toEqual([[['canceled', 5000, 0]], []]);
  expect((await acme.ok('GET', 'spending-limit')).held_cents).toBe(0);
});

test('is refused without a card, for an amount that no card can carry, and beyond its authorization', async () => {
  const acme = await stack.payer();
  const order = await openHold(acme, 5000, CARD);
  const answers = [
    await hold(await stack.organization(), 5000, CARD),
    await hold(acme, '5000.5', CARD),
    await hold(acme, 49, CARD),
    await capture(acme, order, 5001),
    await capture(acme, order, '100.5'),
  ];
  expect(answers.map(outcome)).toEqual([
    'card_required',
    'invalid_request',
    'invalid_request',
    'exceeds_authorization',
    'invalid_request',
  ]);
  expect(await intentsOf(acme)).toEqual([['requires_capture', 5000, 0]]);
});

test('that is declined is rejected, and leaves auto-reload alone', async () => {
  const acme = await stack.payer({ balance: 1000, behaves: 'pm_card_visa_chargeDeclinedInsufficientFunds' });
  await acme.enableAutoreload({ threshold_cents: 500, amount_cents: 2000 });
  const { body } = await hold(acme, 5000, CARD);
  expect(body).toMatchObject({ code: 'card_declined', decline_code: 'insufficient_funds' });
  await untilHold(acme, body.hold_id, 'rejected');
  expect(await acme.autoreload()).toMatchObject({ status: 'active', error: null });
});

test.each(['deliver', 'drop'] as const)(
  'that is challenged opens once the holder passes, with webhooks on %s',
  async (mode) => {
    await stack.stripe.webhooks(mode);
    const acme = await stack.payer({ behaves: 'pm_card_authenticationRequired' });
    const { body } = await hold(acme, 5000, CARD, { key: 'k' });
    expect(body).toMatchObject({
      code: 'authentication_required',
      requires_action: true,
      authenticate_url: expect.any(String),
    });
    await untilHold(acme, body.hold_id, 'requires_action');
    expect(outcome(await capture(acme, { id: body.hold_id }))).toBe('hold_not_open');

    await stack.stripe.answerChallenge((await acme.payments())[0].payment_intent_id);
    if (mode === 'deliver') await untilHold(acme, body.hold_id, 'open');
    expect(await hold(acme, 5000, CARD, { key: 'k' })).toMatchObject({
      status: 201,
      replayed: true,
      body: { id: body.hold_id, status: 'open' },
    });
    expect(await (await fetch(body.authenticate_url)).text()).toContain('Order confirmed');
    expect((await capture(acme, { id: body.hold_id })).body.status).toBe('captured');
    expect(await intentsOf(acme)).toEqual([['succeeded', 5000, 5000]]);
  },
);

test('that needs approval reaches the bank only once it has it', async () => {
  const acme = await stack.payer();
  await acme.ok('PUT', 'approval-policy', { threshold_cents: 1000 });
  const { status, body } = await hold(acme, 5000, CARD);
  expect([status, await intentsOf(acme)]).toEqual([202, []]);
  expect(await acme.ok('POST', `approvals/${body.id}/approve`)).toMatchObject({
    status: 'approved',
    hold_status: 'open',
  });
  expect(await intentsOf(acme)).toEqual([['requires_capture', 5000, 0]]);
});

test('is taxed on what is captured', async () => {
  await stack.admin.ok('PATCH', '/v1/settings', { collect_tax: true });
  try {
    const acme = await stack.payer({ address: { country: 'DE' } });
    await capture(acme, await openHold(acme, 5000, CARD), 1000);
    expect(await intentsOf(acme)).toEqual([['succeeded', 5950, 1190]]);
    expect(await acme.payments()).toMatchObject([{ amount_cents: 1000, tax_cents: 190 }]);
    expect(await acme.balance()).toBe(0);
  } finally {
    await stack.admin.ok('PATCH', '/v1/settings', { collect_tax: false });
  }
});

test('is placed once and settled one way, when twins, captures and a void race under shuffled webhooks', async () => {
  await stack.stripe.webhooks('chaos');
  for (const voidsAt of [0, 3]) {
    const acme = await stack.payer();
    const twins = await Promise.all(times(4, () => hold(acme, 5000, CARD, { key: 'k' })));
    const order = twins[0].body;
    expect(tally(twins.map((twin) => twin.body.id))).toEqual({ [order.id]: 4 });
    const answers = await Promise.all(
      times(5, (index) => (index === voidsAt ? acme.post(`holds/${order.id}/void`) : capture(acme, order))),
    );
    const isVoided = answers[voidsAt].status === 200;
    expect(tally(answers.map(outcome))).toEqual(
      isVoided ? { 200: 1, hold_settled: 4 } : { 200: 4, hold_settled: 1 },
    );
    await stack.settled();
    expect(await intentsOf(acme)).toEqual([isVoided ? ['canceled', 5000, 0] : ['succeeded', 5000, 5000]]);
    expect(await acme.ledger()).toHaveLength(isVoided ? 0 : 2);
  }
});

test('whose authorization is canceled at Stripe cannot be captured', async () => {
  const acme = await stack.payer();
  await stack.stripe.webhooks('drop');
  const order = await openHold(acme, 5000, CARD);
  await stack.stripe.sdk.paymentIntents.cancel((await acme.payments())[0].payment_intent_id);
  expect(outcome(await capture(acme, order))).toBe('hold_settled');
  expect(await steps(acme)).toEqual([]);
});

test('is booked once when the worker dies between the capture and its answer', async () => {
  const acme = await stack.payer();
  const order = await openHold(acme, 5000, CARD);
  await stack.stopWorker();
  const doomed = await stack.spawn('worker');
  await stack.stripe.webhooks('drop');
  await stack.stripe.faults({ path: '/capture$', effect: 'hold_reply' });
  const asked = capture(acme, order);
  await stack.stripe.untilHeld();
  await doomed.end('SIGKILL');
  await stack.stripe.faults();
  await stack.startWorker();
  expect([200, 202]).toContain((await asked).status);
  await untilHold(acme, order.id, 'captured');
  expect(await steps(acme)).toEqual([
    ['topup', 5000, 0],
    ['debit', -5000, 0],
  ]);
});
