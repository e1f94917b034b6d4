import type Stripe from 'stripe';
import { refusal, useSandbox } from './harness.js';

const h = useSandbox();
const paid = async (like?: string) => ({ payment_intent: (await h.charge(like)).id });
const dispute = (body: object) => h.control<Stripe.Dispute>('/disputes', body);
const close = ({ id }: Stripe.Dispute, status: string) =>
  h.control<Stripe.Dispute>(`/disputes/${id}/close`, { status });
const movements = ({ balance_transactions }: Stripe.Dispute) =>
  balance_transactions.map(({ amount }) => amount);

test('refunds repeat until nothing is left', async () => {
  const payment = await paid();
  const first = await h.stripe.refunds.create({
    ...payment,
    amount: 500,
    expand: ['charge', 'balance_transaction'],
  });
  expect(first).toMatchObject({
    charge: { refunded: false, amount_refunded: 500 },
    balance_transaction: { amount: -500 },
  });
  expect((await refusal(h.stripe.refunds.create({ ...payment, amount: 1501 }))).param).toBe('amount');
  expect((await h.stripe.refunds.create(payment)).amount).toBe(1500);
  expect((await refusal(h.stripe.refunds.create(payment))).code).toBe('charge_already_refunded');
  expect(await h.eventTypes('charge.refunded')).toHaveLength(2);
});

test('an unpaid intent cannot be refunded', async () => {
  expect((await refusal(h.stripe.refunds.create({ payment_intent: (await h.intent()).id }))).statusCode).toBe(
    400,
  );
});

test.each(['pm_card_refundFail', 'pm_card_visa'])('a refund to %s succeeds, then fails', async (card) => {
  const payment = await paid(card);
  const { id, status } = await h.stripe.refunds.create(payment);
  expect(status).toBe('succeeded');
  if (card === 'pm_card_visa') await h.control(`/refunds/${id}/fail`, {});

  const { data } = await h.stripe.refunds.list({
    ...payment,
    expand: ['data.failure_balance_transaction', 'data.charge'],
  });
  expect(data).toMatchObject([
    { status: 'failed', failure_balance_transaction: { amount: 2000 }, charge: { amount_refunded: 0 } },
  ]);
  expect(await h.eventTypes('refund.*')).toEqual(['refund.created', 'refund.updated', 'refund.failed']);
});

test('a dispute withdraws its amount and blocks refunds, and a late win returns it', async () => {
  const payment = await paid();
  const opened = await dispute({ ...payment, amount: 700 });
  expect((await refusal(h.stripe.refunds.create(payment))).code).toBe('charge_disputed');

  expect(movements(await close(opened, 'lost'))).toEqual([-700]);
  expect(movements(await close(opened, 'won'))).toEqual([-700, 700]);
  expect(await close(opened, 'won')).toHaveProperty('error');
  expect(await h.eventTypes('charge.dispute.*')).toEqual(
    ['created', 'funds_withdrawn', 'closed', 'closed', 'funds_reinstated'].map(
      (name) => `charge.dispute.${name}`,
    ),
  );
});

test('a charge can have several disputes', async () => {
  const payment = await paid('pm_card_createDispute');
  await dispute({ ...payment, amount: 1 });
  expect((await h.stripe.disputes.list(payment)).data.map(movements)).toEqual([[-1], [-2000]]);
});

test('an inquiry withdraws nothing unless it is escalated', async () => {
  const payment = await paid('pm_card_createDisputeInquiry');
  const [inquiry] = (await h.stripe.disputes.list(payment)).data;
  expect(await close(inquiry!, 'won')).toMatchObject({ status: 'warning_closed', balance_transactions: [] });

  const { id } = await dispute({ ...payment, inquiry: true });
  expect(movements(await h.control(`/disputes/${id}/escalate`, {}))).toEqual([-2000]);
});

test('balance transactions are in the settlement currency', async () => {
  await h.control('/settlement', { currency: 'usd', exchange_rate: 1.1 });
  const opened = await dispute(await paid());
  expect(opened).toMatchObject({ amount: 2000, currency: 'eur' });
  expect((await h.stripe.balanceTransactions.list({ source: opened.id })).data).toMatchObject([
    { amount: -2200, currency: 'usd', exchange_rate: 1.1, reporting_category: 'dispute' },
  ]);
});
