// The ways in which a debit, a hold or a capture can say how much it is for.
import type { z } from 'zod';
import type { Decimal } from '../../../platform/decimal.js';
import { type ItemRequest, ItemsRequest } from '../../directory/rates/rate.rules.js';
import * as field from '../../kernel/fields.js';
import type { Cents } from '../../kernel/money.js';
import { isRefusal, type Refusal } from '../../kernel/refusal.js';
import type { Book } from '../book.rules.js';
import { areSameItems, type Cost, type Item, priceItems, type RateCard } from '../items.rules.js';
import { worthOf } from '../shown.rules.js';

export const costFields = {
  amount_cents: field.amount.optional(),
  credits: field
    .unlessNull(field.amount)
    .describe("In place of `amount_cents`: so many times the currency's `credit_value_cents`."),
  items: field
    .unlessNull(ItemsRequest)
    .describe('In place of `amount_cents`: quantities, which the rate card prices.'),
};

export interface AskedCost {
  amount_cents?: Cents;
  credits?: Decimal;
  items?: ItemRequest[];
}

const WAYS = Object.keys(costFields) as (keyof AskedCost)[];

export const namesCost = (asked: AskedCost): boolean => WAYS.some((way) => asked[way] !== undefined);

type Checked = z.core.ParsePayload<AskedCost>;

function complain({ value, issues }: Checked, way: keyof AskedCost, message: string): void {
  issues.push({ code: 'custom', path: [way], message, input: value, continue: true });
}

/** For `check` of a request that has `costFields`. `superRefine` would keep each request in memory until a full collection. */
export function atMostOneCost(checked: Checked): void {
  const [first, second] = WAYS.filter((way) => checked.value[way] !== undefined);
  if (second !== undefined)
    complain(checked, second, `takes the place of ${first ?? ''}, so send one or the other`);
}

export function oneCost(checked: Checked): void {
  if (namesCost(checked.value)) atMostOneCost(checked);
  else complain(checked, 'amount_cents', 'is required');
}

/** `held` is the items of the hold that is being captured. */
export function costOf(book: Book, card: RateCard, asked: AskedCost, held?: Item[] | null): Cost | Refusal {
  if (asked.items) return priceItems(book, card, asked.items, held);
  const amount =
    asked.credits === undefined ? (asked.amount_cents ?? 0n) : worthOf(book.wallet, asked.credits);
  return isRefusal(amount) ? amount : { amount, items: null };
}

/** Whether a request repeats the one that came to `earlier`. */
export const isSameCost = (earlier: Cost, asked: AskedCost): boolean =>
  asked.items
    ? areSameItems(earlier.items, asked.items)
    : earlier.items === null && earlier.amount === asked.amount_cents;
