import type Stripe from 'stripe';
import { DAY, GERMANY, HOUR, refusal, useSandbox } from './harness.js';

const h = useSandbox();
const SENT = { collection_method: 'send_invoice', days_until_due: 30 } as const;
const TAXED = { automatic_tax: { enabled: true } };
let customer: string;

async function draft(amounts: number[], params: Stripe.InvoiceCreateParams = SENT): Promise<string> {
  const { id: invoice } = await h.stripe.invoices.create({ customer, currency: 'eur', ...params });
  for (const amount of amounts) {
    await h.stripe.invoiceItems.create({
      customer,
      invoice,
      amount,
      currency: 'eur',
      tax_behavior: 'exclusive',
    });
  }
  return invoice;
}
const finalized = async (...args: Parameters<typeof draft>) =>
  h.stripe.invoices.finalizeInvoice(await draft(...args));

beforeEach(async () => {
  customer = (await h.stripe.customers.create({ email: 'books@example.com', address: GERMANY })).id;
});

test('an invoice is drafted, taxed, sent and paid', async () => {
  const id = await draft([6000, 4000], { ...SENT, ...TAXED });
  expect(await h.stripe.invoices.sendInvoice(id)).toMatchObject({
    status: 'open',
    subtotal: 10_000,
    total_taxes: [{ amount: 1900 }],
    amount_due: 11_900,
    due_date: h.now + 30 * DAY,
  });

  await h.control(`/invoices/${id}/pay`, {});

  const invoice = await h.stripe.invoices.retrieve(id, { expand: ['payments.data.payment.payment_intent'] });
  expect(invoice).toMatchObject({ status: 'paid', amount_paid: 11_900, amount_remaining: 0 });
  const intent = invoice.payments?.data[0]?.payment.payment_intent as Stripe.PaymentIntent;
  expect(intent.amount_received).toBe(11_900);
  const found = await h.stripe.invoicePayments.list({
    payment: { type: 'payment_intent', payment_intent: intent.id },
  });
  expect(found.data).toMatchObject([{ invoice: id, status: 'paid' }]);
  expect((await h.eventTypes('invoice.*')).filter((type) => type !== 'invoice.updated')).toEqual(
    ['created', 'finalized', 'sent', 'paid', 'payment_succeeded'].map((name) => `invoice.${name}`),
  );
});

test('a draft can be deleted and not voided, and an open invoice the other way round', async () => {
  const first = await draft([1000]);
  expect((await refusal(h.stripe.invoices.voidInvoice(first))).statusCode).toBe(400);
  expect((await h.stripe.invoices.del(first)).deleted).toBe(true);

  const { id } = await finalized([1000]);
  const [intent] = (await h.stripe.paymentIntents.list({ customer })).data;
  expect((await refusal(h.stripe.invoices.del(id))).statusCode).toBe(400);
  expect((await refusal(h.stripe.paymentIntents.cancel(intent!.id))).message).toContain(
    'created by an invoice',
  );
  expect((await refusal(h.stripe.invoiceItems.create({ customer, invoice: id, amount: 1 }))).code).toBe(
    'invoice_not_editable',
  );
  expect((await h.stripe.invoices.voidInvoice(id)).status).toBe('void');
  expect((await h.stripe.paymentIntents.retrieve(intent!.id)).cancellation_reason).toBe('void_invoice');
});

test('an uncollectible invoice can still be paid, also outside Stripe', async () => {
  const { id } = await finalized([1000]);
  await h.stripe.invoices.markUncollectible(id);
  expect(await h.control(`/invoices/${id}/pay`, { out_of_band: true })).toMatchObject({ status: 'paid' });
  expect(await h.eventTypes('invoice.pa*')).toEqual(['invoice.paid']);
});

test('a total below the minimum is marked paid and added to the next invoice', async () => {
  expect(await finalized([30])).toMatchObject({ status: 'paid', total: 30, amount_due: 0, amount_paid: 0 });
  const next = await finalized([1000]);
  expect(next).toMatchObject({ total: 1000, starting_balance: 30, amount_due: 1030 });
  await h.stripe.invoices.voidInvoice(next.id);
  expect(await h.stripe.customers.retrieve(customer)).toMatchObject({ balance: 30, currency: 'eur' });
});

test('an invoice shows ten lines, and lists the rest', async () => {
  const amounts = Array.from({ length: 12 }, (_, index) => 100 + index);
  const { id, lines } = await finalized(amounts);
  expect([lines.data.length, lines.has_more]).toEqual([10, true]);
  const all = await h.stripe.invoices.listLineItems(id).autoPagingToArray({ limit: 100 });
  expect(all.map(({ amount }) => amount)).toEqual(amounts);
});

test('sending needs an email, and tax needs an address', async () => {
  await h.stripe.customers.update(customer, { email: '', address: '' });
  expect((await refusal(draft([]))).message).toContain('Missing email');
  expect((await refusal(finalized([1000], TAXED))).code).toBe('customer_tax_location_invalid');
  expect((await h.eventTypes()).at(-1)).toBe('invoice.finalization_failed');
});

test('a preview saves no invoice, and a euro price includes its tax unless told otherwise', async () => {
  const invoice_items = [
    { amount: 1190, currency: 'eur' },
    { amount: 1000, currency: 'eur', tax_behavior: 'exclusive' as const },
  ];
  expect(await h.stripe.invoices.createPreview({ customer, ...TAXED, invoice_items })).toMatchObject({
    total: 2380,
    total_excluding_tax: 2000,
  });
  expect((await h.stripe.invoices.list()).data).toEqual([]);
});

test.each([
  ['pm_card_chargeCustomerFail', 'card_declined'],
  ['pm_card_authenticationRequired', 'invoice_payment_intent_requires_action'],
])('paying with %s fails as %s', async (like, code) => {
  const card = await h.savedCard(like);
  customer = card.customer;
  const id = await draft([1000], {});
  expect(await refusal(h.stripe.invoices.pay(id, { payment_method: card.payment_method }))).toMatchObject({
    statusCode: 402,
    code,
  });
  expect(await h.eventTypes('invoice.payment_failed')).toHaveLength(1);
});

test('auto_advance finalizes and sends a draft after an hour', async () => {
  const id = await draft([1000], { ...SENT, auto_advance: true });
  h.now += HOUR;
  expect((await h.stripe.invoices.retrieve(id)).status).toBe('open');
  expect((await h.eventTypes()).at(-1)).toBe('invoice.sent');
});
