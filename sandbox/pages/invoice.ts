import type { Router } from 'express';
import type Stripe from 'stripe';
import { sum } from '../resources/amounts.js';
import { intentOfInvoice, PAYABLE } from '../resources/invoice-lifecycle.js';
import { confirmAsPayer } from '../resources/payer-intents.js';
import { payableIntent } from '../resources/payer.js';
import type { Account } from '../state/account.js';
import type { World } from '../world.js';
import { amountsTable, cardField, hostedPage } from './forms.js';
import { html, type Markup } from './html.js';

export function invoicePage(world: World): Router {
  return hostedPage(world, {
    path: '/invoice',
    title: 'Invoice',
    tableOf: ({ invoices }) => invoices,
    intentOf: (account, invoice) => intentOfInvoice(account, invoice.id),
    submit: (account, invoice, form) =>
      confirmAsPayer(account, payableIntent(account, invoice), form.card ?? ''),
    render,
  });
}

function render(account: Account, invoice: Stripe.Invoice): Markup {
  const { lines } = account.invoiceLines.get(invoice.id);
  const amounts = amountsTable(invoice.currency, [
    ...lines.map((line): [string | null, number] => [line.description, line.amount]),
    ['Tax', sum(invoice.total_taxes ?? [], (tax) => tax.amount)],
    ['Amount due', invoice.amount_due],
  ]);
  const payable = PAYABLE.some((status) => status === invoice.status);
  return html`<p>Invoice ${invoice.number} is ${invoice.status}.</p>
    ${amounts} ${payable && html`<form method="post">${cardField()}<button>Pay</button></form>`}`;
}
