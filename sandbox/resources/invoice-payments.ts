import { z } from 'zod';
import { datedPaging, page, passes } from '../http/lists.js';
import { text } from '../http/params.js';
import { Resource } from '../http/route.js';

const listing = datedPaging.extend({
  invoice: text.optional(),
  payment: z.strictObject({ type: z.literal('payment_intent'), payment_intent: text }).optional(),
  status: z.enum(['canceled', 'open', 'paid']).optional(),
});

const resource = new Resource('invoice_payment');
export const invoicePaymentRoutes = [
  resource.list('/v1/invoice_payments', listing, (account, params) =>
    page(
      account.invoicePayments,
      params,
      ({ invoice, payment, status }) =>
        passes(params.invoice, invoice) &&
        passes(params.payment?.payment_intent, payment.payment_intent) &&
        passes(params.status, status),
    ),
  ),
  resource.retrieve('/v1/invoice_payments/:id', ({ invoicePayments }) => invoicePayments),
];
