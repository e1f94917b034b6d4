import { DAY_MS, HOUR_MS, MINUTE_MS, startOfMonth } from '../../platform/time.js';
import { useTimeSkipping } from '../support/time-skipping-stack.js';
import { eventually } from '../support/wait.js';

const stack = useTimeSkipping();

const untilMonthEnd = () => startOfMonth(stack().clock.now(), 1).getTime() - stack().clock.now().getTime();
const passMonthEnd = () => stack().pass(untilMonthEnd() + MINUTE_MS);

/** Another worker takes the invoice up, and is killed between its lines. The test server skips no more time after that. */
async function passMonthEndWithCrash(acme) {
  const { stripe } = stack();
  await stripe.webhooks('drop');
  await stripe.faults({ path: 'invoiceitems', effect: 'error', times: -1 });
  await stack().skip(untilMonthEnd());
  await eventually(async () => expect((await acme.payments())[2].stripe_invoice_id).not.toBeNull());
  const workflowId = `payment/${(await acme.payments())[2].id}`;
  await stack().parkActivity(workflowId);
  await stripe.faults({ method: 'POST', path: 'invoiceitems$', effect: 'hold_reply' });
  const doomed = await stack().handOverActivity(async () => (await stripe.control('faults')).held === 1);
  await doomed.end('SIGKILL');
  await stripe.faults();
  await stack().timeOutActivity(workflowId);
  await stripe.webhooks('deliver');
  await stack().settled();
}

test('three month ends, with late captures and a worker killed mid-close, give three invoices that add up to the ledger', async () => {
  const acme = await stack().organization({ billing_mode: 'enterprise', email: 'ap@acme.example' });
  await acme.ok('POST', '/v1/projects', { id: 'maps', name: 'Maps' });
  const ends = [];
  for (const month of [0, 1, 2]) {
    await acme.debit('1000.4');
    const hold = await acme.ok('POST', 'holds', { amount_cents: 500, project_id: 'maps' });
    ends.push(startOfMonth(stack().clock.now(), 1).toISOString());
    await (month === 2 ? passMonthEndWithCrash(acme) : passMonthEnd());
    await acme.ok('POST', `holds/${hold.id}/capture`, { amount_cents: '300.3' });
    const { stripe_invoice_id: id } = (await acme.all('invoices'))[month];
    await stack().stripe.control(`invoices/${id}/pay`, {});
    await stack().settled();
  }

  const invoices = await acme.all('invoices');
  expect(invoices).toMatchObject([
    { amount_paid_cents: 1000, period_end: ends[0] },
    { amount_paid_cents: 1301, period_start: ends[0], period_end: ends[1] },
    { amount_paid_cents: 1300, period_start: ends[1], period_end: ends[2] },
  ]);
  for (const { lines } of invoices.slice(1))
    expect(lines.map((line) => line.project_id)).toEqual(['default', 'maps']);
  const { data } = await stack().stripe.sdk.invoices.list();
  expect(data.map(({ total }) => total).reverse()).toEqual([1000, 1301, 1300]);
  // Three times 1,300.7 were spent and 3,601 billed: the last capture and 0.8 cents wait for the fourth.
  expect(await acme.wallet()).toMatchObject({
    balance_cents_decimal: '-301.1',
    unbilled_cents_decimal: '301.1',
  });
});

test('a suspended wallet is tried after 1, 6 and 24 hours and then left alone, unless one of those pays', async () => {
  const poor = { billing_mode: 'postpaid', behaves: 'pm_card_visa_chargeDeclinedInsufficientFunds' };
  const [broke, recovering] = [await stack().payer(poor), await stack().payer(poor)];
  for (const acme of [broke, recovering]) await acme.debit(100);
  await stack().pass(2 * HOUR_MS);
  await stack().stripe.makeCard(recovering.cardId, 'pm_card_visa');
  await stack().pass(40 * DAY_MS);

  const tries = await broke.untilPayments('failed', 'failed', 'failed', 'failed');
  const gaps = tries
    .slice(1)
    .map(({ created_at }, index) => Date.parse(created_at) - Date.parse(tries[index].closed_at));
  expect(gaps.map((gap) => Math.round(gap / HOUR_MS))).toEqual([1, 6, 24]);
  expect(await broke.wallet()).toMatchObject({ suspended: true, collection: { paused_reason: 'declined' } });
  expect(await broke.events('wallet.suspended')).toHaveLength(1);
  await recovering.untilPayments('failed', 'failed', 'succeeded');
  expect(await recovering.wallet()).toMatchObject({ suspended: false, balance_cents: 0 });
});

test("a debt below Stripe's minimum is carried over a month end, and collected at the first that finds enough", async () => {
  const postpaid = await stack().payer({ billing_mode: 'postpaid' });
  const enterprise = await stack().organization({ billing_mode: 'enterprise' });
  for (const expected of [[], [{ subtotal_cents: 61 }]]) {
    for (const acme of [postpaid, enterprise]) await acme.debit('30.75');
    await passMonthEnd();
    for (const acme of [postpaid, enterprise]) expect(await acme.all('invoices')).toMatchObject(expected);
  }
  for (const acme of [postpaid, enterprise]) expect((await acme.wallet()).unbilled_cents_decimal).toBe('0.5');
  expect(await stack().stripe.charged(postpaid.customerId)).toEqual([61]);
});
