import { z } from 'zod';
import { divide, toNumber } from '../../platform/decimal.js';
import { availableIn, BILLING_MODES, type Wallet } from '../ledger/wallet.rules.js';
import { exact, exactSchema } from '../money.js';
import { AutoreloadView, viewAutoreload } from '../payments/autoreload.view.js';
import { SPEND_REFUSALS } from '../refusal.js';

export const BalanceView = z
  .object({
    currency: z.string(),
    billing_mode: z.enum(BILLING_MODES),
    ...exactSchema('balance'),
    ...exactSchema('held'),
    ...exactSchema('available'),
    credits: z.number().describe("The balance divided by the currency's `credit_value_cents`."),
    stripe_customer: z.string().nullable(),
    has_default_payment_method: z.boolean(),
    payment_method: z.object({ brand: z.string(), last4: z.string() }).nullable(),
    first_topup_success: z.boolean(),
    autoreload: AutoreloadView,
    suspended: z.boolean(),
    frozen: z.boolean(),
    last_refusal: z.object({ code: z.enum(SPEND_REFUSALS), at: z.iso.datetime() }).nullable(),
  })
  .meta({ id: 'Balance' });
export type BalanceView = z.infer<typeof BalanceView>;

export const viewBalance = (wallet: Wallet, now: Date): BalanceView => ({
  currency: wallet.currency,
  billing_mode: wallet.billingMode,
  ...exact('balance', wallet.balance),
  ...exact('held', wallet.held),
  ...exact('available', availableIn(wallet)),
  credits: toNumber(divide(wallet.balance, wallet.context.creditValue)),
  stripe_customer: wallet.stripeCustomerId,
  has_default_payment_method: wallet.defaultCardId !== null,
  payment_method: wallet.context.card,
  first_topup_success: wallet.hadTopup,
  autoreload: viewAutoreload(wallet, now),
  suspended: false,
  frozen: wallet.frozen,
  last_refusal: wallet.lastRefusalCode &&
    wallet.lastRefusalAt && { code: wallet.lastRefusalCode, at: wallet.lastRefusalAt.toISOString() },
});
