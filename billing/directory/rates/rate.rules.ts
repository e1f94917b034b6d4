import { z } from 'zod';
import { type Decimal, divideHalfEven, fromInteger, max, min, roundUpTo } from '../../../platform/decimal.js';
import * as field from '../../kernel/fields.js';
import type { Cents } from '../../kernel/money.js';
import { Refusal } from '../../kernel/refusal.js';

export interface Tier {
  /** The last unit of the month that has this price. Null in the last tier. */
  upTo: Decimal | null;
  /** For `per` units. */
  cents: Cents;
}

/** What turns a quantity into an amount. A single price is one tier. */
export interface Price {
  tiers: Tier[];
  per: Decimal;
  roundUp: boolean;
}

/** Whom a rate is for, or whom one is sought for. */
export interface Audience {
  currency: string;
  planId: string | null;
  organizationId: string | null;
}

/** One version of a rate: a row of `rates`, whose columns the migration explains. */
export interface Rate extends Price, Audience {
  id: string;
  version: number;
  name: string;
  unit: string;
  startsAt: Date;
  createdAt: Date;
  retired: 'replaced' | 'removed' | null;
}

export const quantity = field.decimal(fromInteger(10 ** 15));

export const ItemRequest = z
  .strictObject({ rate: field.meterName.describe("The rate's id."), quantity })
  .meta({ id: 'ItemRequest' });
export type ItemRequest = z.infer<typeof ItemRequest>;

export const MAX_ITEMS = 50;
export const ItemsRequest = field.list(z.array(ItemRequest).min(1, 'must not be empty'), MAX_ITEMS);

export const hasTiers = ({ tiers }: Price): boolean => tiers.length > 1;

/** The quantity that is paid for. */
export const billedOf = ({ per, roundUp }: Price, used: Decimal): Decimal =>
  roundUp ? roundUpTo(used, per) : used;

/** What the first `billed` units of a month cost, rounded once. */
function priceOfFirst({ tiers, per }: Price, billed: Decimal): Cents {
  let total = 0n;
  let start = 0n;
  for (const { upTo, cents } of tiers) {
    const end = min(billed, upTo ?? billed);
    total += max(0n, end - start) * cents;
    if (end === billed) break;
    start = end;
  }
  return divideHalfEven(total, per);
}

/**
 * What `used` units cost once `before` have been billed in the month. With tiers it is the growth of the month's
 * rounded total, so a month costs the same however its usage is cut up or ordered.
 */
export function priceOf(price: Price, used: Decimal, before: Decimal = 0n): Cents {
  const billed = billedOf(price, used);
  if (!hasTiers(price)) return priceOfFirst(price, billed);
  return priceOfFirst(price, before + billed) - priceOfFirst(price, before);
}

/** One that was not scheduled applies once it is committed, even for a process whose clock is a little behind. */
export const hasStarted = ({ startsAt, createdAt }: Rate, now: Date): boolean =>
  startsAt.getTime() <= Math.max(now.getTime(), createdAt.getTime());

const closenessOf = ({ organizationId, planId }: Audience): number =>
  organizationId !== null ? 2 : planId !== null ? 1 : 0;

const beats = (a: Rate, b: Rate): boolean =>
  (closenessOf(a) - closenessOf(b) || a.startsAt.getTime() - b.startsAt.getTime() || a.version - b.version) >
  0;

const isFor = (rate: Rate, { currency, planId, organizationId }: Audience): boolean =>
  rate.currency === currency &&
  (rate.planId === null || rate.planId === planId) &&
  (rate.organizationId === null || rate.organizationId === organizationId);

/** Of one rate's versions: the organization's beats its plan's, which beats the general one, and then the latest wins. */
export function inForce(versions: readonly Rate[], audience: Audience, now: Date): Rate | undefined {
  let best: Rate | undefined;
  for (const rate of versions) {
    const applies = rate.retired === null && isFor(rate, audience) && hasStarted(rate, now);
    if (applies && (!best || beats(rate, best))) best = rate;
  }
  return best;
}

export const unknownRate = (id: string, currency: string): Refusal =>
  new Refusal('unknown_rate', `No rate ${id} is in force for this wallet, whose currency is ${currency}.`, {
    rate: id,
  });
