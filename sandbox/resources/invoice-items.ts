import Stripe from 'stripe';
import { z } from 'zod';
import { invalid } from '../http/errors.js';
import { datedPaging, page, passes } from '../http/lists.js';
import { boolean, currency, integer, mergeMetadata, metadata, natural, text } from '../http/params.js';
import { Resource } from '../http/route.js';
import type { Account } from '../state/account.js';
import { idOf, newId } from '../state/ids.js';
import { checkStatus } from './invoice-lifecycle.js';
import { itemsOn, refreshDraft } from './invoice-totals.js';
import { taxBehavior, taxCode } from './tax-rates.js';

const MAX_ITEMS = 250;
/** For a customer who has not been billed yet. */
export const ACCOUNT_CURRENCY = 'usd';

export const itemParams = z
  .strictObject({
    amount: integer,
    currency,
    description: text,
    discountable: boolean,
    metadata,
    period: z
      .strictObject({ start: natural, end: natural })
      .refine(({ start, end }) => start <= end, 'It ends before it starts'),
    quantity: natural,
    tax_behavior: taxBehavior,
    tax_code: taxCode,
    unit_amount_decimal: z.string().regex(/^-?\d{1,12}(\.\d{1,12})?$/, 'Invalid decimal'),
  })
  .partial();
const creation = itemParams.extend({ customer: text, invoice: text.optional() });

/** An item that is stored nowhere yet. */
export function buildItem(
  account: Account,
  customer: Stripe.Customer,
  invoice: Stripe.Invoice | undefined,
  params: z.output<typeof itemParams>,
): Stripe.InvoiceItem {
  const { amount, quantity = 1, unit_amount_decimal: unit } = params;
  if (
    (amount === undefined) === (unit === undefined) ||
    (amount !== undefined && params.quantity !== undefined)
  ) {
    throw invalid('Give either `amount`, or `unit_amount_decimal` with an optional `quantity`.', {
      param: 'amount',
    });
  }
  const itemCurrency = params.currency ?? invoice?.currency ?? customer.currency ?? ACCOUNT_CURRENCY;
  if (invoice && itemCurrency !== invoice.currency) {
    throw invalid(`The item's currency (${itemCurrency}) must match the invoice's (${invoice.currency}).`, {
      param: 'currency',
    });
  }
  const unitAmount = Stripe.Decimal.from(unit ?? amount ?? 0);
  const count = Stripe.Decimal.from(quantity);
  return {
    id: newId('ii'),
    object: 'invoiceitem',
    amount: Number(unitAmount.mul(count).toFixed(0, 'half-up')),
    currency: itemCurrency,
    customer: customer.id,
    customer_account: null,
    date: account.now(),
    description: params.description ?? null,
    discountable: params.discountable ?? true,
    discounts: [],
    invoice: invoice?.id ?? null,
    livemode: false,
    metadata: mergeMetadata({}, params.metadata),
    parent: null,
    period: params.period ?? { start: account.now(), end: account.now() },
    pricing: { type: 'price_details', unit_amount_decimal: unitAmount },
    proration: false,
    quantity,
    quantity_decimal: count,
    tax_rates: [],
    test_clock: null,
  };
}

export function pendingItems(account: Account, invoice: Stripe.Invoice): Stripe.InvoiceItem[] {
  return account.invoiceItems
    .newestFirst(
      (item) =>
        item.invoice === null && item.customer === invoice.customer && item.currency === invoice.currency,
    )
    .reverse();
}

/** The first thing billed to a customer fixes their currency. */
export function adoptCurrency(account: Account, customer: Stripe.Customer, billed: string): void {
  account.updateAndEmit('customer.updated', account.customers, customer, {
    currency: customer.currency ?? billed,
  });
}

function create(account: Account, params: z.output<typeof creation>): Stripe.InvoiceItem {
  const customer = account.customers.get(params.customer, 'customer');
  const invoice = params.invoice === undefined ? undefined : account.invoices.get(params.invoice, 'invoice');
  if (invoice) {
    checkStatus(invoice, 'add items to', ['draft'], 'invoice_not_editable');
    if (invoice.customer !== customer.id)
      throw invalid('The invoice belongs to another customer.', { param: 'invoice' });
    if (itemsOn(account, invoice.id).length >= MAX_ITEMS) {
      throw invalid(`An invoice can have at most ${MAX_ITEMS} items.`, { param: 'invoice' });
    }
  }
  const item = account.invoiceItems.insert(buildItem(account, customer, invoice, params));
  account.itemTaxBehaviors.insert({ id: item.id, behavior: params.tax_behavior ?? 'unspecified' });
  adoptCurrency(account, customer, item.currency);
  account.emit('invoiceitem.created', item);
  if (invoice) account.emit('invoice.updated', refreshDraft(account, invoice));
  return item;
}

function remove(account: Account, _params: unknown, id: string): Stripe.DeletedInvoiceItem {
  const item = account.invoiceItems.get(id);
  const invoice = account.invoices.find(idOf(item.invoice) ?? '');
  if (invoice) checkStatus(invoice, 'remove items from', ['draft'], 'invoice_not_editable');
  account.invoiceItems.remove(id);
  account.emit('invoiceitem.deleted', item);
  if (invoice) account.emit('invoice.updated', refreshDraft(account, invoice));
  return { id, object: 'invoiceitem', deleted: true };
}

const listing = datedPaging.extend({
  customer: text.optional(),
  invoice: text.optional(),
  pending: boolean.optional(),
});
const resource = new Resource('invoiceitem');
export const invoiceItemRoutes = [
  resource.post('/v1/invoiceitems', creation, create),
  resource.list('/v1/invoiceitems', listing, (account, params) =>
    page(
      account.invoiceItems,
      params,
      (item) =>
        passes(params.customer, item.customer) &&
        passes(params.invoice, item.invoice) &&
        (params.pending === undefined || params.pending === (item.invoice === null)),
    ),
  ),
  resource.retrieve('/v1/invoiceitems/:id', ({ invoiceItems }) => invoiceItems),
  resource.delete('/v1/invoiceitems/:id', remove),
];
