// Stripe counts what was paid with tax, and the wallet counts it without. Both are whole cents.
import { divideHalfEven, min, ONE } from '../../platform/decimal.js';
import type { Cents } from '../money.js';
import type { Payment } from './payment.rules.js';

type Priced = Pick<Payment, 'amount' | 'tax'>;

const scale = (part: Cents, to: Cents, from: Cents): Cents => divideHalfEven(part * to, from * ONE) * ONE;

export const totalOf = ({ amount, tax }: Priced): Cents => amount + tax;

/** The part of the amount that `gross` of the total stands for. Never more than all of it. */
export const withoutTax = (payment: Priced, gross: Cents): Cents =>
  scale(min(gross, totalOf(payment)), payment.amount, totalOf(payment));

export const withTax = (payment: Priced, net: Cents): Cents => scale(net, totalOf(payment), payment.amount);
