import { createContext } from 'react';
import { useProvided } from './context.js';

type Amount = number | string;

/** Shows and reads the amounts of one currency, in the reader's locale. Decimals never pass through a float. */
export class Money {
  constructor(
    readonly code: string,
    /** As Stripe counts them, which is not always as the browser does. */
    readonly digits: number,
    private readonly locale?: string,
  ) {}

  /** In whole cents, such as `€20.00`. */
  format = (cents: Amount): string => this.show(cents);

  /** With the fraction of a cent, if there is one, to at most `places` more digits. */
  exact = (cents: Amount, places = 2): string =>
    this.show(cents, { maximumFractionDigits: this.digits + places });

  /** A change, such as `+€20.00`. */
  signed = (cents: Amount): string =>
    this.show(cents, { maximumFractionDigits: this.digits + 2, signDisplay: 'exceptZero' });

  /** Without needless zeros, such as `€20`. */
  short = (cents: Amount): string => this.show(cents, { trailingZeroDisplay: 'stripIfInteger' });

  get symbol(): string {
    return (
      this.formatter()
        .formatToParts(0)
        .find(({ type }) => type === 'currency')?.value ?? ''
    );
  }

  /** What a field shows of an amount. `parse` reads it back. */
  toInput(cents: Amount | null | undefined): string {
    if (cents === null || cents === undefined) return '';
    const options = { useGrouping: false, minimumFractionDigits: this.digits, maximumFractionDigits: 20 };
    return new Intl.NumberFormat('en', options).format(this.major(cents)).replace('.', this.decimalMark);
  }

  /** The cents that someone typed. What could mean two amounts, such as `1,000`, is not guessed at. */
  parse(text: string): number | undefined {
    const [, whole, mark, fraction = ''] = /^(\d{1,12})(?:([.,])(\d*))?$/.exec(text.trim()) ?? [];
    const mayBeThousands = fraction.length === 3 && mark !== this.decimalMark;
    if (whole === undefined || fraction.length > this.digits || mayBeThousands) return undefined;
    return Number(whole + fraction.padEnd(this.digits, '0'));
  }

  private get decimalMark(): string {
    return (1.5).toLocaleString(this.locale).includes(',') ? ',' : '.';
  }

  private major(cents: Amount): `${number}` {
    return `${cents}e-${this.digits}` as `${number}`;
  }

  private formatter(options?: Intl.NumberFormatOptions): Intl.NumberFormat {
    return new Intl.NumberFormat(this.locale, {
      style: 'currency',
      currency: this.code,
      minimumFractionDigits: this.digits,
      maximumFractionDigits: this.digits,
      signDisplay: 'negative',
      ...options,
    });
  }

  private show(cents: Amount, options?: Intl.NumberFormatOptions): string {
    return this.formatter(options).format(this.major(cents));
  }
}

export const MoneyContext = createContext<Money | null>(null);
/** The currency of the wallet that the page is about. */
export const useMoney = (): Money => useProvided(MoneyContext);
