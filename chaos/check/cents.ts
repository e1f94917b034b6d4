// The checker's own arithmetic, so that a fault in Cistern's cannot hide itself. It has more places than Cistern keeps.
import { PRICING } from '../evidence.js';

const PLACES = 18;
const UNIT = 10n ** BigInt(PLACES);

export function cents(value: string | number): bigint {
  const [, sign, whole, fraction = ''] = /^(-?)(\d+)(?:\.(\d{1,18}))?$/.exec(String(value)) ?? [];
  if (whole === undefined) throw new Error(`${value} is not a decimal`);
  return BigInt(`${sign ?? ''}${whole}${fraction.padEnd(PLACES, '0')}`);
}

export function show(amount: bigint): string {
  if (amount < 0n) return `-${show(-amount)}`;
  return `${String(amount / UNIT)}.${String(amount % UNIT).padStart(PLACES, '0')}`.replace(/\.?0*$/, '');
}

export const times = (amount: bigint, factor: string | number): bigint => (amount * cents(factor)) / UNIT;
export const percent = (amount: bigint, rate: number): bigint => times(amount, rate) / 100n;
export const toCents = (dollars: bigint): bigint => times(dollars * 100n, PRICING.usdRate);

export const total = <Item>(items: Item[], amountOf: (item: Item) => string | number): bigint =>
  items.reduce((sum, item) => sum + cents(amountOf(item)), 0n);
