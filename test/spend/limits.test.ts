import { useStack } from '../support/stack.js';
import { capture, hold, openHold, outcome, stopClock } from './helpers.js';

const stack = useStack({ worker: false });

const at = (time: string) => stopClock(stack, `${time}Z`);
const iso = (time: string) => new Date(`${time}Z`).toISOString();

async function limited(duration: string, strategy: string, amount = 1000) {
  const acme = await stack.organization({ balance: 1_000_000 });
  await acme.ok('PUT', 'spending-limit', { amount_cents: amount, duration, strategy });
  return acme;
}

describe('the spending limit', () => {
  test.each([
    ['daily', 'fixed', '2027-01-31T15:43:20', '2027-02-01T00:00'],
    ['daily', 'sliding', '2027-01-31T15:43:20', '2027-02-01T15:44'],
    ['daily', 'fixed', '2028-02-28T23:59:59.999', '2028-02-29T00:00'],
    ['weekly', 'fixed', '2027-01-03T23:00', '2027-01-04T00:00'],
    ['weekly', 'fixed', '2027-01-04T00:00', '2027-01-11T00:00'],
    ['weekly', 'sliding', '2027-03-25T12:00', '2027-04-01T12:01'],
    ['monthly', 'fixed', '2027-01-31T15:43', '2027-02-01T00:00'],
    ['monthly', 'fixed', '2028-02-29T08:00', '2028-03-01T00:00'],
    ['monthly', 'fixed', '2027-12-01T00:00', '2028-01-01T00:00'],
    ['monthly', 'sliding', '2028-02-01T10:00:59', '2028-03-02T10:01'],
  ])(
    '%s and %s, used up at %s, opens at %s and not a millisecond sooner',
    async (duration, strategy, spentAt, opensAt) => {
      at(spentAt);
      const acme = await limited(duration, strategy);
      expect(outcome(await acme.debit(1000))).toBe(201);
      stopClock(stack, Date.parse(iso(opensAt)) - 1);
      expect((await acme.debit('0.001')).body).toMatchObject({
        code: 'spending_limit_reached',
        resets_at: iso(opensAt),
      });
      expect(await acme.ok('GET', 'spending-limit')).toMatchObject({
        enabled: true,
        spent_cents: 1000,
        resets_at: iso(opensAt),
      });
      at(opensAt);
      expect((await acme.ok('GET', 'spending-limit')).spent_cents).toBe(0);
      expect(outcome(await acme.debit(1000))).toBe(201);
    },
  );

  test('that slides names the time at which this very spend fits', async () => {
    at('2027-05-01T10:00');
    const acme = await limited('daily', 'sliding');
    for (const [time, amount] of [
      ['10:00', 100],
      ['12:00', 300],
      ['18:30', 600],
    ] as const) {
      at(`2027-05-01T${time}`);
      await acme.debit(amount);
    }
    const resetFor = async (amount: number) => (await acme.debit(amount)).body.resets_at;
    expect([await resetFor(100), await resetFor(101), await resetFor(401)]).toEqual(
      ['10:01', '12:01', '18:31'].map((time) => iso(`2027-05-02T${time}`)),
    );
    at('2027-05-02T12:01');
    expect([outcome(await acme.debit(401)), outcome(await acme.debit(400))]).toEqual([
      'spending_limit_reached',
      201,
    ]);
  });

  test('counts earlier spend and open holds from the moment it is set, and stops counting when it is removed', async () => {
    at('2027-05-01T23:00');
    const acme = await stack.organization({ balance: 10_000 });
    await acme.debit(5000);
    at('2027-05-02T01:00');
    await acme.debit(300);
    await openHold(acme, 50, { expires_in_seconds: 60 });
    const order = await openHold(acme, 600);
    at('2027-05-02T01:05');
    expect(
      await acme.ok('PUT', 'spending-limit', { amount_cents: 1000, duration: 'daily', strategy: 'fixed' }),
    ).toMatchObject({
      spent_cents: 300,
      held_cents: 600,
      remaining_cents: 100,
    });
    expect(outcome(await hold(acme, 101))).toBe('spending_limit_reached');
    await capture(acme, order, 900);
    expect(await acme.ok('GET', 'spending-limit')).toMatchObject({
      spent_cents: 1200,
      held_cents: 0,
      remaining_cents: 0,
    });
    expect(outcome(await acme.debit(1, { allow_overdraft: true }))).toBe(201);
    expect(await acme.ok('DELETE', 'spending-limit')).toMatchObject({ enabled: false });
    expect(outcome(await acme.debit(1))).toBe(201);
  });

  test("is freed by reversing today's debit, and not by reversing yesterday's", async () => {
    at('2027-05-01T10:00');
    const acme = await limited('daily', 'fixed');
    const { body: old } = await acme.debit(1000);
    at('2027-05-02T10:00');
    const { body: recent } = await acme.debit(1000);
    await acme.ok('POST', `ledger/${old.id}/reverse`, { reason: 'Goodwill' });
    expect(outcome(await acme.debit(1))).toBe('spending_limit_reached');
    await acme.ok('POST', `ledger/${recent.id}/reverse`, { reason: 'Goodwill', amount_cents: 10 });
    expect([outcome(await acme.debit(11)), outcome(await acme.debit(10))]).toEqual([
      'spending_limit_reached',
      201,
    ]);
  });

  test('warns at 80% and says that it is reached, once a window', async () => {
    at('2027-05-01T10:00');
    const acme = await limited('daily', 'fixed');
    const fired = async () =>
      (await acme.events())
        .filter(({ type }) => type.startsWith('limit.'))
        .map(({ type, data }) => [type, data.spent_cents]);
    for (const amount of [799, 5000]) await acme.debit(amount);
    expect(await fired()).toEqual([]);
    for (const amount of [1, 100, 100, 1, 1]) await acme.debit(amount);
    at('2027-05-02T10:00');
    for (const amount of [900, 200, 200]) await acme.debit(amount);
    expect(await fired()).toEqual([
      ['limit.warning', 800],
      ['limit.reached', 1000],
      ['limit.warning', 900],
      ['limit.reached', 900],
    ]);
  });

  test('keeps to UTC on a server and a database in other time zones', async () => {
    const { url } = await stack.spawn('api', {
      TZ: 'Pacific/Kiritimati',
      PGOPTIONS: '-c timezone=America/Adak',
    });
    stopClock(stack, Date.now());
    const acme = (await limited('weekly', 'fixed')).via(url);
    await acme.debit(7);
    const { resets_at } = await acme.ok('PUT', 'spending-limit', { amount_cents: 100, duration: 'weekly' });
    expect([new Date(resets_at).getUTCDay(), resets_at.slice(10)]).toEqual([1, 'T00:00:00.000Z']);
    const [debit] = await acme.ledger('debit');
    const { history } = await acme.ok('GET', 'usage-history');
    expect(history.filter((day) => day.amount_cents > 0)).toMatchObject([
      { start_time: `${debit.effective_at.slice(0, 10)}T00:00:00.000Z`, amount_cents: 7 },
    ]);
  });
});

describe('a budget', () => {
  async function budgeted(terms: object = {}) {
    at('2027-06-10T10:00');
    const acme = await stack.organization({ balance: 10_000 });
    await acme.ok('POST', '/v1/projects', { id: 'maps', name: 'Maps' });
    await acme.debit(40, { project_id: 'maps' });
    const budget = await acme.ok('POST', '/v1/budgets', {
      scope: 'project',
      scope_id: 'maps',
      limit_cents: 100,
      ...terms,
    });
    return { acme, budget, spend: (amount: number) => acme.debit(amount, { project_id: 'maps' }) };
  }

  test('blocks its own project until the month ends, and no other', async () => {
    const { acme, budget, spend } = await budgeted();
    expect((await spend(61)).body).toMatchObject({
      code: 'budget_exceeded',
      budget_id: budget.id,
      resets_at: iso('2027-07-01T00:00'),
    });
    expect([outcome(await spend(60)), outcome(await acme.debit(500))]).toEqual([201, 201]);
    expect((await acme.wallet()).last_refusal.code).toBe('budget_exceeded');
    at('2027-07-01T00:00');
    expect(outcome(await spend(100))).toBe(201);
  });

  test('that warns refuses nothing, until it is changed to block', async () => {
    const { acme, budget, spend } = await budgeted({ action: 'warn' });
    expect([outcome(await spend(100)), outcome(await spend(100))]).toEqual([201, 201]);
    expect(await acme.events('limit.reached')).toMatchObject([{ data: { id: budget.id, scope_id: 'maps' } }]);
    await acme.ok('PATCH', `/v1/budgets/${budget.id}`, { action: 'block', limit_cents: 250 });
    expect([outcome(await spend(11)), outcome(await spend(10))]).toEqual(['budget_exceeded', 201]);
    await acme.ok('DELETE', `/v1/budgets/${budget.id}`);
    expect([outcome(await spend(11)), await acme.all('/v1/budgets')]).toEqual([201, []]);
  });

  test('exists once per project and duration, and only for a project that exists', async () => {
    const { acme } = await budgeted();
    const create = async (more: object) =>
      outcome(
        await acme.post('/v1/budgets', { scope: 'project', scope_id: 'maps', limit_cents: 5, ...more }),
      );
    expect([
      await create({}),
      await create({ scope_id: 'nope' }),
      await create({ duration: 'daily' }),
    ]).toEqual(['already_exists', 'not_found', 201]);
  });

  test('comes after the spending limit and before approval and funds', async () => {
    const { acme, budget, spend } = await budgeted();
    await acme.ok('PUT', 'spending-limit', { amount_cents: 100, duration: 'daily' });
    await acme.ok('PUT', 'approval-policy', { threshold_cents: 100 });
    await acme.update({ frozen: true });
    const codes = [];
    for (const lift of [
      () => acme.update({ frozen: false }),
      () => acme.delete('spending-limit'),
      () => acme.delete(`/v1/budgets/${budget.id}`),
      () => acme.put('approval-policy', { threshold_cents: null }),
      () => acme.update({ enforce: false }),
    ]) {
      codes.push(outcome(await spend(20_000)));
      await lift();
    }
    expect([...codes, outcome(await spend(20_000))]).toEqual([
      'frozen',
      'spending_limit_reached',
      'budget_exceeded',
      'approval_required',
      'insufficient_credits',
      201,
    ]);
  });
});

describe('usage', () => {
  test('per project and by day or hour equals the ledger to the last decimal', async () => {
    at('2027-08-31T22:30');
    const acme = await stack.organization({ balance: 1000, currency: 'jpy' });
    await acme.ok('POST', '/v1/projects', { id: 'maps', name: 'Maps' });
    await acme.ok('POST', '/v1/budgets', {
      scope: 'project',
      scope_id: 'maps',
      limit_cents: 500,
      action: 'warn',
    });
    const { body: august } = await acme.debit('10.000000000001', { project_id: 'maps' });
    at('2027-09-01T00:00');
    await acme.debit('0.3');
    await capture(acme, await openHold(acme, 50, { project_id: 'maps' }), 20);
    await acme.ok('POST', `ledger/${august.id}/reverse`, { reason: 'Mistake', amount_cents: 4 });

    expect((await acme.ok('GET', 'usage?period=2027-08')).total_drawn_cents_decimal).toBe('10.000000000001');
    expect(await acme.ok('GET', 'usage')).toMatchObject({
      period: '2027-09',
      currency: 'jpy',
      total_drawn_cents_decimal: '16.3',
      projects: [
        { project_id: 'default', drawn_cents_decimal: '0.3', budget_limit: null, budget_action: null },
        { project_id: 'maps', name: 'Maps', drawn_cents: 16, budget_limit: 500, budget_action: 'warn' },
      ],
    });
    const history = async (query: string) =>
      (await acme.ok('GET', `usage-history?${query}`)).history.map((step) => [
        step.start_time.slice(5, 13),
        step.amount_cents_decimal,
      ]);
    expect(await history('window=hour&from=2027-08-31T22:45:00Z')).toEqual([
      ['08-31T22', '10.000000000001'],
      ['08-31T23', '0'],
      ['09-01T00', '16.3'],
    ]);
    expect(await history('from=2027-08-30&to=2027-09-01')).toEqual([
      ['08-30T00', '0'],
      ['08-31T00', '10.000000000001'],
    ]);
  });

  test.each([
    ['usage-history?window=hour&from=2020-01-01', /at most 2400 hours/],
    ['usage-history?from=2027-02-01&to=2027-01-01', /not be later/],
    ['usage-history?to=9999-12-31T12:00:00Z', /before the last day/],
    ['usage?period=2027-13', /a month such as/],
  ])('%s is refused', async (path, detail) => {
    const { status, body } = await (await stack.organization()).get(path);
    expect([status, body.detail]).toEqual([400, expect.stringMatching(detail)]);
  });
});

test('a hold that is approved meets the budget of the customer that its smith has by then', async () => {
  const acme = await stack.organization({ balance: 10_000 });
  await acme.ok('PUT', 'approval-policy', { threshold_cents: 1000 });
  await acme.ok('POST', '/v1/smiths', { id: 'mover' });
  const { id } = await acme.ok('POST', 'holds', { amount_cents: 2000, smith_id: 'mover' });
  const trial = await acme.ok('POST', '/v1/customers', { name: 'Trial' });
  await acme.ok('POST', '/v1/budgets', { scope: 'customer', scope_id: trial.id, limit_cents: 500 });
  await acme.ok('PATCH', '/v1/smiths/mover', { customer_id: trial.id });
  expect((await acme.post(`approvals/${id}/approve`)).body.code).toBe('budget_exceeded');
});
