import type Stripe from 'stripe';
import { datedPaging, pageFilteredBy } from '../http/lists.js';
import { currency, text } from '../http/params.js';
import { Resource } from '../http/route.js';
import type { Account } from '../state/account.js';
import { newId } from '../state/ids.js';

/** The balance transaction's `type` for each reporting category. */
const TYPES = {
  charge: 'charge',
  dispute: 'adjustment',
  dispute_reversal: 'adjustment',
  refund: 'refund',
  refund_failure: 'refund_failure',
} as const;

/** Money entering the account's balance, or leaving it if the amount is negative. */
export function recordMovement(
  account: Account,
  category: keyof typeof TYPES,
  source: { id: string; currency: string },
  presented: number,
  presentedFee = 0,
): Stripe.BalanceTransaction {
  const conversion = account.settlement?.currency === source.currency ? undefined : account.settlement;
  const currency = conversion?.currency ?? source.currency;
  const convert = (value: number) =>
    Math.sign(value) * Math.round(Math.abs(value) * (conversion?.exchange_rate ?? 1));
  const [amount, fee] = [convert(presented), convert(presentedFee)];
  return account.balanceTransactions.insert({
    id: newId('txn'),
    object: 'balance_transaction',
    amount,
    available_on: account.now(),
    balance_type: 'payments',
    created: account.now(),
    currency,
    description: null,
    exchange_rate: conversion?.exchange_rate ?? null,
    fee,
    fee_details:
      fee === 0 ? [] : [{ amount: fee, application: null, currency, description: null, type: 'stripe_fee' }],
    net: amount - fee,
    reporting_category: category,
    source: source.id,
    status: 'available',
    type: TYPES[category],
  });
}

function balance(account: Account): Stripe.Balance {
  const totals = new Map<string, number>();
  for (const { currency, net } of account.balanceTransactions.oldestFirst()) {
    totals.set(currency, (totals.get(currency) ?? 0) + net);
  }
  const available = Array.from(totals, ([currency, amount]) => ({ amount, currency }));
  return { object: 'balance', available, livemode: false, pending: [] };
}

const listing = datedPaging.extend({
  currency: currency.optional(),
  source: text.optional(),
  type: text.optional(),
});
const resource = new Resource('balance_transaction');
export const balanceRoutes = [
  new Resource('plain').get('/v1/balance', balance),
  resource.list('/v1/balance_transactions', listing, (account, params) =>
    pageFilteredBy(account.balanceTransactions, params, 'currency', 'source', 'type'),
  ),
  resource.retrieve('/v1/balance_transactions/:id', ({ balanceTransactions }) => balanceTransactions),
];
