import { embeddedList } from '../http/lists.js';
import type { Account } from '../state/account.js';

export type Kind =
  | 'balance_transaction'
  | 'charge'
  | 'customer'
  | 'customer.invoice_settings'
  | 'payment_intent'
  | 'payment_method'
  | 'setup_intent'
  | 'plain';
export type Shape = Kind | { listOf: Kind };

interface Field {
  shape: Shape;
  /** Loads the object whose id the field holds. */
  follow?: (account: Account, id: string) => object | undefined;
  /** Loads a field that is absent unless it is asked for, given the id of the object that has it. */
  include?: (account: Account, ownerId: string) => object | null;
}

const customer: Field = {
  shape: 'customer',
  follow: (account, id) => account.customers.find(id) ?? account.deletedCustomers.find(id),
};
const balanceTransaction: Field = {
  shape: 'balance_transaction',
  follow: (account, id) => account.balanceTransactions.find(id),
};
const charge: Field = { shape: 'charge', follow: (account, id) => account.charges.find(id) };
const paymentIntent: Field = {
  shape: 'payment_intent',
  follow: (account, id) => account.paymentIntents.find(id),
};
const paymentMethod: Field = {
  shape: 'payment_method',
  follow: (account, id) => account.paymentMethods.find(id),
};

/** What `expand` may name, for each kind of object. */
export const EXPANSIONS: Record<Kind, Record<string, Field>> = {
  balance_transaction: {
    source: { shape: 'plain', follow: (account, id) => account.charges.find(id) },
  },
  charge: {
    balance_transaction: balanceTransaction,
    customer,
    payment_intent: paymentIntent,
  },
  customer: {
    invoice_settings: { shape: 'customer.invoice_settings' },
    tax_ids: {
      shape: { listOf: 'plain' },
      include: (account, id) =>
        embeddedList(
          account.taxIds.newestFirst((taxId) => taxId.customer === id),
          `/v1/customers/${id}/tax_ids`,
        ),
    },
  },
  'customer.invoice_settings': { default_payment_method: paymentMethod },
  payment_intent: { customer, latest_charge: charge, payment_method: paymentMethod },
  payment_method: { customer },
  setup_intent: { customer, payment_method: paymentMethod },
  plain: {},
};
