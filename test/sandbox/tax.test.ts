import type Stripe from 'stripe';
import { GERMAN_VAT_ID, GERMANY, refusal, useSandbox } from './harness.js';

const h = useSandbox();

async function calculate(params: Stripe.CustomerCreateParams, tax_behavior?: 'inclusive') {
  const { id: customer } = await h.stripe.customers.create(params);
  const line_items = [{ amount: 11_900, reference: 'credit', tax_behavior }];
  return h.stripe.tax.calculations.create({ currency: 'eur', customer, line_items, expand: ['line_items'] });
}

test.each<[Stripe.CustomerCreateParams, number, string]>([
  [{ address: GERMANY }, 2261, 'standard_rated'],
  [{ address: GERMANY, tax_id_data: [GERMAN_VAT_ID] }, 0, 'reverse_charge'],
  [
    { address: { country: 'IE' }, tax_id_data: [{ type: 'eu_vat', value: 'IE1234567AB' }] },
    2737,
    'standard_rated',
  ],
  [{ address: GERMANY, tax_exempt: 'exempt' }, 0, 'customer_exempt'],
  [{ address: { country: 'US', postal_code: '97712' } }, 0, 'not_collecting'],
])('%j owes %i as %s', async (customer, tax, taxability_reason) => {
  expect(await calculate(customer)).toMatchObject({
    amount_total: 11_900 + tax,
    tax_amount_exclusive: tax,
    tax_breakdown: [{ amount: tax, taxability_reason }],
    line_items: { data: [{ amount_tax: tax }] },
  });
});

test('inclusive tax is part of the amount', async () => {
  expect(await calculate({ address: GERMANY }, 'inclusive')).toMatchObject({
    amount_total: 11_900,
    tax_amount_inclusive: 1900,
  });
});

test.each([{}, { address: { country: 'US' } }, { address: { country: 'Germany' } }])(
  '%j has no tax location',
  async (customer) => {
    expect((await refusal(calculate(customer))).code).toBe('customer_tax_location_invalid');
  },
);

test('a malformed VAT id is refused', async () => {
  const { id } = await h.stripe.customers.create();
  expect((await refusal(h.stripe.customers.createTaxId(id, { type: 'eu_vat', value: 'DE1' }))).code).toBe(
    'tax_id_invalid',
  );
});

test('a calculation is recorded for the first payment that links it', async () => {
  const link = (calculation: string) => h.charge(undefined, { hooks: { inputs: { tax: { calculation } } } });
  const { id } = await calculate({ address: GERMANY });
  const payments = [await link(id!), await link(id!)];

  const found = await Promise.all(
    payments.map((each) => h.stripe.tax.associations.find({ payment_intent: each.id })),
  );
  expect(found.map((each) => each.tax_transaction_attempts?.[0]?.status)).toEqual(['committed', 'errored']);
  expect((await refusal(link('taxcalc_none'))).code).toBe('resource_missing');
});
