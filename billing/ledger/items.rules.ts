// Spend that is given as quantities, and priced by the rate card.
import { type Decimal, formatDecimal, parseDecimal } from '../../platform/decimal.js';
import { type Period, periodOf } from '../directory/period.rules.js';
import {
  billedOf,
  hasTiers,
  inForce,
  type ItemRequest,
  priceOf,
  type Rate,
  unknownRate,
} from '../directory/rates/rate.rules.js';
import { type Cents, MAX_AMOUNT } from '../kernel/money.js';
import { invalid, isRefusal, type Refusal } from '../kernel/refusal.js';
import type { Book } from './book.rules.js';
import type { Entry } from './entry.rules.js';

/** A priced item as an entry, a hold or a run keeps it, in JSON. */
export interface Item {
  rate: string;
  version: number;
  quantity: string;
  /** The quantity after rounding up. Absent where that is the quantity. */
  billed?: string;
  /** What it cost. In a reversal, which has no quantity, it is negative. */
  amount: string;
}

/** A row of `rate_usage`, or what a transaction adds to one. */
export interface RateUsage {
  organizationId: string;
  rate: string;
  period: Period;
  quantity: Decimal;
  billed: Decimal;
  drawn: Cents;
}

/** What was read of the rate card for one wallet. Both are by the rate's id. */
export interface RateCard {
  /** Those that could be in force, and those that the wallet's holds were priced by. */
  versions: ReadonlyMap<string, readonly Rate[]>;
  /** Of the last month in which the wallet used the rate, as it was stored. */
  usage: ReadonlyMap<string, Pick<RateUsage, 'period' | 'billed'>>;
}

export const NO_RATES: RateCard = { versions: new Map(), usage: new Map() };

/** What a spend comes to. `items` is null if it was given as an amount. */
export interface Cost {
  amount: Cents;
  items: Item[] | null;
}

/** As much of a book as pricing reads, so that a quote needs no lock. */
export type Standing = Pick<Book, 'wallet' | 'now' | 'rateUsage'>;

export function rateInForce({ wallet, now }: Standing, card: RateCard, id: string): Rate | Refusal {
  const rate = inForce(card.versions.get(id) ?? [], wallet, now);
  return rate ?? unknownRate(id, wallet.currency);
}

/** How far the wallet is into the rate's tiers this month. */
export function billedSoFar({ now, rateUsage }: Standing, card: RateCard, id: string): Decimal {
  const stored = card.usage.get(id);
  const period = periodOf(now);
  return (stored?.period === period ? stored.billed : 0n) + (rateUsage.get(`${id} ${period}`)?.billed ?? 0n);
}

export function itemOf(
  { id, version }: Pick<Rate, 'id' | 'version'>,
  quantity: Decimal,
  amount: Cents,
  billed: Decimal = quantity,
): Item {
  const item: Item = { rate: id, version, quantity: formatDecimal(quantity), amount: formatDecimal(amount) };
  if (billed !== quantity) item.billed = formatDecimal(billed);
  return item;
}

export function versionOf(card: RateCard, { rate, version }: Pick<Item, 'rate' | 'version'>): Rate {
  const found = card.versions.get(rate)?.find((each) => each.version === version);
  if (!found) throw new Error(`Version ${version} of the rate ${rate} was not loaded`);
  return found;
}

/** Changes nothing: only a debit counts towards tiers. A rate that `held` names keeps the version that it has there. */
export function priceItems(
  standing: Standing,
  card: RateCard,
  asked: readonly ItemRequest[],
  held?: readonly Item[] | null,
): (Cost & { items: Item[] }) | Refusal {
  const items: Item[] = [];
  let total = 0n;
  for (const { rate: id, quantity } of asked) {
    const pinned = held?.find((item) => item.rate === id);
    const rate = pinned ? versionOf(card, pinned) : rateInForce(standing, card, id);
    if (isRefusal(rate)) return rate;
    const before = hasTiers(rate) ? billedSoFar(standing, card, id) + billedIn(items, id) : 0n;
    const amount = priceOf(rate, quantity, before);
    items.push(itemOf(rate, quantity, amount, billedOf(rate, quantity)));
    total += amount;
  }
  if (total > MAX_AMOUNT) return invalid('items', `must come to at most ${formatDecimal(MAX_AMOUNT)} cents`);
  return { amount: total, items };
}

const billedIn = (items: readonly Item[], id: string): Decimal =>
  items.reduce(
    (total, item) => total + (item.rate === id ? parseDecimal(item.billed ?? item.quantity) : 0n),
    0n,
  );

export const amountOfItems = (items: readonly Item[]): Cents =>
  items.reduce((total, item) => total + parseDecimal(item.amount), 0n);

/** What was asked for, without the prices. */
export const requestOf = (items: readonly Item[]): ItemRequest[] =>
  items.map(({ rate, quantity }) => ({ rate, quantity: parseDecimal(quantity) }));

/** A repeat is known by its items, since their price may have changed. */
export const areSameItems = (items: readonly Item[] | null, asked: readonly ItemRequest[]): boolean =>
  items?.length === asked.length &&
  asked.every(
    ({ rate, quantity }, index) =>
      items[index]?.rate === rate && items[index].quantity === formatDecimal(quantity),
  );

/** Adds the items of a debit or a reversal to the usage of its month, which for a lease's lapse can be an earlier one. */
export function countItems(book: Book, items: readonly Item[], period: Period): void {
  for (const item of items) {
    const key = `${item.rate} ${period}`;
    let usage = book.rateUsage.get(key);
    if (!usage) {
      const { organizationId } = book.wallet;
      usage = { organizationId, rate: item.rate, period, quantity: 0n, billed: 0n, drawn: 0n };
      book.rateUsage.set(key, usage);
    }
    const quantity = parseDecimal(item.quantity);
    usage.quantity += quantity;
    usage.billed += item.billed === undefined ? quantity : parseDecimal(item.billed);
    usage.drawn += parseDecimal(item.amount);
  }
}

/**
 * The items of a reversal of `amount`, after `reversed` has gone back already. Each gives back in proportion to its
 * cost. The shares are differences of running totals, so a debit that is reversed in parts ends at exactly zero.
 */
export function reversedItems(debit: Entry, reversed: Cents, amount: Cents): Item[] | null {
  const shareOf = (cost: Cents): Cents =>
    (cost * (reversed + amount)) / -debit.amount - (cost * reversed) / -debit.amount;
  let cost = 0n;
  return (
    debit.items?.map(({ rate: id, version, amount: price }) => {
      const before = shareOf(cost);
      cost += parseDecimal(price);
      return itemOf({ id, version }, 0n, before - shareOf(cost));
    }) ?? null
  );
}
