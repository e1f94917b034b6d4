/** A fixed-point number with 12 decimal places: `numeric` in SQL, a string in JSON. */
export type Decimal = bigint;

const PLACES = 12;
export const ONE: Decimal = 10n ** BigInt(PLACES);

const POWERS = Array.from({ length: PLACES + 1 }, (_, exponent) => 10n ** BigInt(exponent));
const tenTo = (exponent: number): bigint => POWERS[exponent] ?? 10n ** BigInt(exponent);

const DECIMAL = /^(-?)(\d{1,100})(?:\.(\d{1,100}))?(?:e([+-]?\d{1,3}))?$/i;

/** Reads `12`, `-0.003` or `1e-7`, rounding half-even to 12 places. Anything else is `undefined`. */
export function tryParseDecimal(text: string): Decimal | undefined {
  const match = DECIMAL.exec(text);
  if (!match) return undefined;
  const [, sign = '', whole = '', fraction = '', exponent = '0'] = match;
  const digits = BigInt(sign + whole + fraction);
  const shift = PLACES + Number(exponent) - fraction.length;
  return shift >= 0 ? digits * tenTo(shift) : divideHalfEven(digits, tenTo(-shift));
}

export function parseDecimal(text: string): Decimal {
  // Most amounts in a wallet's row are zero.
  if (text === '0') return 0n;
  const value = tryParseDecimal(text);
  if (value === undefined) throw new RangeError(`${text} is not a decimal number`);
  return value;
}

/** The exact value, with no trailing zeros. */
export function formatDecimal(value: Decimal): string {
  if (value === 0n) return '0';
  const digits = String(abs(value)).padStart(PLACES + 1, '0');
  const point = digits.length - PLACES;
  let end = digits.length;
  while (end > point && digits[end - 1] === '0') end--;
  return (
    (value < 0n ? '-' : '') + digits.slice(0, point) + (end > point ? `.${digits.slice(point, end)}` : '')
  );
}

/** The nearest JSON number. For showing a value, never for computing with it. */
export const toNumber = (value: Decimal): number => Number(formatDecimal(value));

export const fromInteger = (value: number): Decimal => BigInt(value) * ONE;

export function floor(value: Decimal): Decimal {
  const fraction = value % ONE;
  return value - fraction - (fraction < 0n ? ONE : 0n);
}

export const isWhole = (value: Decimal): boolean => value % ONE === 0n;
export const multiply = (a: Decimal, b: Decimal): Decimal => divideHalfEven(a * b, ONE);
export const divide = (a: Decimal, b: Decimal): Decimal => divideHalfEven(a * ONE, b);
export const percentOf = (value: Decimal, percent: Decimal): Decimal =>
  divideHalfEven(value * percent, 100n * ONE);

export const abs = (value: bigint): bigint => (value < 0n ? -value : value);
export const min = (a: bigint, b: bigint): bigint => (a < b ? a : b);
export const max = (a: bigint, b: bigint): bigint => (a > b ? a : b);
export const sum = (values: readonly bigint[]): bigint => values.reduce((total, value) => total + value, 0n);

/** `denominator` must be positive. */
export function divideHalfEven(numerator: bigint, denominator: bigint): bigint {
  const quotient = numerator / denominator;
  const twiceRemainder = 2n * abs(numerator % denominator);
  const roundsAway = twiceRemainder > denominator || (twiceRemainder === denominator && quotient % 2n !== 0n);
  if (!roundsAway) return quotient;
  return numerator < 0n ? quotient - 1n : quotient + 1n;
}

/** `numerator` must not be negative, and `denominator` must be positive. */
export const divideUp = (numerator: bigint, denominator: bigint): bigint =>
  (numerator + denominator - 1n) / denominator;

/** The least multiple of `step` that covers `value`, which must not be negative. */
export const roundUpTo = (value: bigint, step: bigint): bigint => divideUp(value, step) * step;

/** `JSON.stringify`, with every `Decimal` written as its exact string. */
export const stringifyWithDecimals = (value: unknown): string =>
  JSON.stringify(value, (_key, item: unknown) => (typeof item === 'bigint' ? formatDecimal(item) : item));
