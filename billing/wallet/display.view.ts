import { z } from 'zod';
import { divide, divideHalfEven, ONE, toNumber } from '../../platform/decimal.js';
import { centsPerUnit, type Currency, rateNotSet } from '../accounts/currency.rules.js';
import { availableIn, type Wallet } from '../ledger/wallet.rules.js';
import { type Cents, exact, exactSchema } from '../money.js';

export const DisplayView = z
  .object({
    currency: z.string(),
    rate: z.number().describe("Major units of this currency for one of the wallet's."),
    ...exactSchema('balance'),
    ...exactSchema('available'),
  })
  .describe(
    "Indicative, by the operator's own `usd_rate` of both currencies. Nothing is ever charged by it.",
  );

export function viewDisplay(wallet: Wallet, { code, usdRate }: Currency): z.infer<typeof DisplayView> {
  const [from, to] = code === wallet.currency ? [ONE, ONE] : [wallet.context.usdRate, usdRate];
  if (from === null) throw rateNotSet(wallet.currency);
  if (to === null) throw rateNotSet(code);
  const convert = (amount: Cents): Cents =>
    divideHalfEven(amount * to * centsPerUnit(code), from * centsPerUnit(wallet.currency));
  return {
    currency: code,
    rate: toNumber(divide(to, from)),
    ...exact('balance', convert(wallet.balance)),
    ...exact('available', convert(availableIn(wallet))),
  };
}
