import type Stripe from 'stripe';
import { formatDecimal, fromInteger, tryParseDecimal } from '../../platform/decimal.js';
import { SECOND_MS } from '../../platform/time.js';
import { wholeCents } from '../money.js';
import { type Intent, type IntentOrigin, type Payment, PAYMENT_KINDS } from '../payments/payment.rules.js';
import type { StripeAccount } from './account.js';
import { toCard } from './cards.js';
import { attempt, call, idOf, StripeRejection, toPaymentError } from './errors.js';

/** Enough to credit the payment from Stripe's side alone, should the database be restored from before it. */
export const metadataOf = (account: StripeAccount, payment: Payment): Stripe.MetadataParam => ({
  cistern_installation: account.installationId,
  cistern_organization: payment.organizationId,
  cistern_payment: payment.id,
  cistern_kind: payment.kind,
  cistern_credit_cents: formatDecimal(payment.amount),
  cistern_bonus_cents: formatDecimal(payment.bonus),
});

/** `null` for the operator's other traffic. */
export function originOf(
  account: StripeAccount,
  metadata: Stripe.Metadata | null | undefined,
): IntentOrigin | null {
  if (metadata?.cistern_installation !== account.installationId) return null;
  const { cistern_organization: organizationId, cistern_payment: paymentId } = metadata;
  const kind = PAYMENT_KINDS.find((candidate) => candidate === metadata.cistern_kind);
  const amount = tryParseDecimal(metadata.cistern_credit_cents ?? '');
  const bonus = tryParseDecimal(metadata.cistern_bonus_cents ?? '') ?? 0n;
  return organizationId && paymentId && kind && amount
    ? { organizationId, paymentId, kind, amount, bonus }
    : null;
}

const toIntent = (account: StripeAccount, intent: Stripe.PaymentIntent): Intent => ({
  id: intent.id,
  status: intent.status,
  currency: intent.currency,
  total: fromInteger(intent.amount),
  received: fromInteger(intent.amount_received),
  customerId: idOf(intent.customer),
  card: toCard(intent.payment_method) ?? toCard(intent.last_payment_error?.payment_method) ?? null,
  error: intent.last_payment_error && toPaymentError(intent.last_payment_error),
  origin: originOf(account, intent.metadata),
  createdAt: new Date(intent.created * SECOND_MS),
});

const WITH_CARD = { expand: ['payment_method'] };

/** Moves no money, so an intent whose creation we never heard of is harmless. */
export async function createIntent(
  account: StripeAccount,
  payment: Payment,
): Promise<Intent | StripeRejection> {
  const params: Stripe.PaymentIntentCreateParams = {
    amount: wholeCents(payment.amount + payment.tax),
    currency: payment.currency,
    customer: payment.stripeCustomerId,
    payment_method: payment.cardId ?? undefined,
    allowed_payment_method_types: ['card'],
    description: 'Prepaid credit',
    metadata: metadataOf(account, payment),
  };
  const intent = await attempt(
    account.sdk.v1.paymentIntents.create(params, { idempotencyKey: `${payment.id}/create` }),
  );
  return intent instanceof StripeRejection ? intent : toIntent(account, intent);
}

/** The secret lets a browser finish the payment. It is fetched when needed and stored nowhere. */
export async function readIntentWithSecret(
  account: StripeAccount,
  id: string,
): Promise<{ intent: Intent; clientSecret: string }> {
  const intent = await call(account.sdk.v1.paymentIntents.retrieve(id, WITH_CARD));
  return { intent: toIntent(account, intent), clientSecret: intent.client_secret ?? '' };
}

export const readIntent = async (account: StripeAccount, id: string): Promise<Intent> =>
  (await readIntentWithSecret(account, id)).intent;

/** Charges the saved card. A decline shows in the intent; only a request that left it untouched is a rejection. */
export async function confirmIntent(
  account: StripeAccount,
  paymentId: string,
  id: string,
): Promise<Intent | StripeRejection> {
  const params: Stripe.PaymentIntentConfirmParams = {
    off_session: true,
    payment_method_options: { card: { stored_credential_usage: 'unscheduled' } },
    ...WITH_CARD,
  };
  const result = await attempt(
    account.sdk.v1.paymentIntents.confirm(id, params, { idempotencyKey: `${paymentId}/confirm` }),
  );
  if (!(result instanceof StripeRejection)) return toIntent(account, result);
  const intent = await readIntent(account, id);
  return intent.status === 'requires_confirmation' ? result : intent;
}

/**
 * Returns the intent as it then stands, which may be paid. Canceling twice is harmless and a stored
 * failure would be replayed for a day, so each attempt has a key of its own.
 */
export async function cancelIntent(account: StripeAccount, id: string): Promise<Intent> {
  const result = await attempt(account.sdk.v1.paymentIntents.cancel(id));
  if (!(result instanceof StripeRejection)) return toIntent(account, result);
  const intent = await readIntent(account, id);
  if (intent.status.startsWith('requires_')) throw result;
  return intent;
}

/** The customer's latest intents that this installation made, oldest first. */
export async function listOurIntents(account: StripeAccount, customer: string): Promise<Intent[]> {
  const page = await attempt(
    account.sdk.v1.paymentIntents.list({ customer, limit: 100, expand: ['data.payment_method'] }),
  );
  // A customer that Stripe does not know has no intents, and creating one for it will say so.
  if (page instanceof StripeRejection && page.reason.code === 'resource_missing') return [];
  if (page instanceof StripeRejection) throw page;
  return page.data
    .map((intent) => toIntent(account, intent))
    .filter((intent) => intent.origin)
    .reverse();
}
