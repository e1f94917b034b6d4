import type Stripe from 'stripe';
import { clientOf, DAY, refusal, until, useSandbox } from './harness.js';

const h = useSandbox();
const inject = (...faults: object[]) => h.control('/faults', { faults });
const untilHeld = () => until(async () => (await h.control('/faults')).held === 1);
const customerCount = async () => (await h.stripe.customers.list()).data.length;
const createCustomer = (params: Stripe.CustomerCreateParams = {}) =>
  h.stripe.customers.create(params, { idempotencyKey: 'key' });

describe('a request', () => {
  test('needs a secret key of the sandbox', async () => {
    const listWith = (key: string) => refusal(clientOf(h.sandbox.url, key).customers.list());
    expect((await listWith('sk_test_wrong')).type).toBe('StripeAuthenticationError');
    expect((await listWith(h.sandbox.account.publishableKey)).code).toBe('secret_key_required');
  });

  test("cannot see the other account's objects or idempotency keys", async () => {
    const { id } = await createCustomer();
    const other = clientOf(h.sandbox.url, h.sandbox.testAccount.secretKey);
    expect(await refusal(other.customers.retrieve(id))).toMatchObject({
      statusCode: 404,
      code: 'resource_missing',
    });
    expect((await other.customers.create({}, { idempotencyKey: 'key' })).id).not.toBe(id);
  });

  test.each([
    [{ payment_method_types: ['card'] }, 'payment_method_types_no_longer_supported', 'payment_method_types'],
    [{ colour: 'red' }, 'parameter_unknown', 'colour'],
    [{ payment_method_options: { card: { x: 1 } } }, 'parameter_unknown', 'payment_method_options[card][x]'],
    [{ amount: undefined }, 'parameter_missing', 'amount'],
    [{ customer: '' }, 'parameter_invalid_empty', 'customer'],
  ])('with %j is refused as %s', async (params, code, param) => {
    const error = await refusal(
      h.stripe.paymentIntents.create({ amount: 1000, currency: 'eur', ...params } as never),
    );
    expect(error).toMatchObject({ type: 'StripeInvalidRequestError', code, param });
    expect(error.requestId).toMatch(/^req_/);
  });

  test('that expands what cannot be expanded is not executed', async () => {
    expect((await refusal(createCustomer({ expand: ['name'] }))).message).toContain('cannot be expanded');
    expect(await customerCount()).toBe(0);
  });

  test('pages through a list in both directions', async () => {
    const ids: string[] = [];
    for (let count = 0; count < 5; count++, h.now++) ids.push((await h.stripe.customers.create()).id);
    const all = async (params: Stripe.CustomerListParams) =>
      (await h.stripe.customers.list({ limit: 2, ...params }).autoPagingToArray({ limit: 100 })).map(
        ({ id }) => id,
      );

    expect(await all({})).toEqual(ids.toReversed());
    expect(await all({ ending_before: ids[0] })).toEqual(ids.slice(1));
    expect(await all({ created: { gte: h.now - 2 } })).toEqual([ids[4], ids[3]]);
    expect((await refusal(all({ limit: 101 }))).param).toBe('limit');
  });

  test('from a web page cannot use the controls', async () => {
    const response = await fetch(`${h.sandbox.url}/sandbox/requests`, {
      headers: { Origin: 'https://shop.example' },
    });
    expect(response.status).toBe(403);
  });
});

describe('an idempotency key', () => {
  test('replays the first answer for 24 hours, then executes afresh', async () => {
    const first = await createCustomer({ name: 'A', email: 'a@example.com' });
    h.now += DAY;
    const replay = await createCustomer({ email: 'a@example.com', name: 'A' });
    expect([replay.id, replay.lastResponse.headers['idempotent-replayed']]).toEqual([first.id, 'true']);
    h.now += 1;
    expect((await createCustomer()).id).not.toBe(first.id);
  });

  test('refuses other parameters', async () => {
    await createCustomer({ name: 'A' });
    expect((await refusal(createCustomer({ name: 'B' }))).type).toBe('StripeIdempotencyError');
  });

  test('replays a 402 even after the payment succeeded', async () => {
    const { id, client_secret } = await h.intent('pm_card_authenticationRequired');
    const confirm = () =>
      refusal(h.stripe.paymentIntents.confirm(id, { off_session: true }, { idempotencyKey: 'key' }));
    await confirm();
    expect(await h.control('/confirm', { client_secret })).toMatchObject({ status: 'succeeded' });
    expect(await confirm()).toMatchObject({
      statusCode: 402,
      payment_intent: { status: 'requires_payment_method' },
    });
  });

  test('is not used up by a validation failure or a 429', async () => {
    await refusal(createCustomer({ email: 'nobody' }));
    await inject({ path: 'customers', effect: 'error', status: 429 });
    expect((await refusal(createCustomer())).type).toBe('StripeRateLimitError');
    expect((await createCustomer()).object).toBe('customer');
  });

  test('is in use while its request is held', async () => {
    await inject({ method: 'POST', path: 'customers', effect: 'hold' });
    const held = createCustomer();
    await untilHeld();
    expect(await refusal(createCustomer())).toMatchObject({
      statusCode: 409,
      code: 'idempotency_key_in_use',
    });
    expect(await customerCount()).toBe(0);
    await inject();
    expect((await held).id).toBe((await createCustomer()).id);
  });
});

describe('an injected fault', () => {
  test('error_after executes, and its 500 is replayed', async () => {
    await inject({ path: 'customers', effect: 'error_after' });
    expect((await refusal(createCustomer())).statusCode).toBe(500);
    expect((await refusal(createCustomer())).statusCode).toBe(500);
    expect(await customerCount()).toBe(1);
  });

  test.each([
    ['lose_reply', 1],
    ['drop_request', 0],
  ])('%s breaks the connection, leaving %i customers', async (effect, count) => {
    await inject({ method: 'POST', path: 'customers', effect, times: -1 });
    expect((await refusal(createCustomer())).type).toBe('StripeConnectionError');
    expect(await customerCount()).toBe(count);
    const { data } = await h.control<{ data: object[] }>('/requests');
    expect(data[0]).toEqual({ method: 'POST', path: '/v1/customers', status: null, idempotency_key: 'key' });
  });

  test('hold_reply executes before it is released', async () => {
    await inject({ path: 'customers', effect: 'hold_reply' });
    const held = createCustomer();
    await untilHeld();
    expect(await customerCount()).toBe(1);
    await inject();
    expect((await held).object).toBe('customer');
  });

  test('delay ends by itself', async () => {
    await inject({ path: 'customers', effect: 'delay', delay_ms: 50 });
    const started = performance.now();
    await createCustomer();
    expect(performance.now() - started).toBeGreaterThan(45);
  });

  test('rate_limits refuses a burst on one endpoint and no other', async () => {
    await h.control('/faults', { rate_limits: true });
    const burst = await Promise.allSettled(Array.from({ length: 80 }, () => h.stripe.customers.list()));
    const refused = burst.flatMap((result) => (result.status === 'rejected' ? [result.reason.code] : []));
    expect(new Set(refused)).toEqual(new Set(['rate_limit']));
    expect(refused.length).toBeLessThanOrEqual(55);
    expect((await h.stripe.charges.list()).data).toEqual([]);
  });
});
