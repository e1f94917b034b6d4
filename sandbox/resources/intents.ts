// What PaymentIntents and SetupIntents have in common.
import type Stripe from 'stripe';
import { z } from 'zod';
import { invalid, type Refusal } from '../http/errors.js';
import { boolean, mergeMetadata, metadata, text, webUrl } from '../http/params.js';
import type { Account } from '../state/account.js';
import { idOf, newClientSecret, newId } from '../state/ids.js';
import { type Card, usableCard } from './cards.js';

export type Intent = Stripe.PaymentIntent | Stripe.SetupIntent;

export const captureMethod = z.enum(['automatic', 'automatic_async', 'manual']);
export const futureUsage = z.enum(['off_session', 'on_session']);
export const credentialUsage = z.enum(['installment', 'recurring', 'unscheduled']);
export const cardOptions = z
  .strictObject({
    request_three_d_secure: z.enum(['any', 'automatic', 'challenge']),
    setup_credential_usage: credentialUsage,
  })
  .partial();
/** Stripe drops the types that are not eligible, and here only cards are. */
export const allowedTypes = z
  .array(text)
  .refine(
    (types) => types.includes('card'),
    'No eligible payment method type; the sandbox serves only cards',
  );

export const intentConfirmation = z
  .strictObject({
    allowed_payment_method_types: allowedTypes,
    payment_method: text,
    return_url: webUrl,
    use_stripe_sdk: boolean,
  })
  .partial();
export const intentCreation = intentConfirmation.extend({
  automatic_payment_methods: z
    .strictObject({ enabled: boolean, allow_redirects: z.enum(['always', 'never']).optional() })
    .optional(),
  confirm: boolean.optional(),
  customer: text.optional(),
  description: text.optional(),
  metadata,
});
export type Confirmation = z.output<typeof intentConfirmation>;

type SharedFields = Pick<
  Stripe.PaymentIntent,
  | 'id'
  | 'application'
  | 'automatic_payment_methods'
  | 'client_secret'
  | 'created'
  | 'customer'
  | 'customer_account'
  | 'description'
  | 'livemode'
  | 'metadata'
  | 'on_behalf_of'
  | 'payment_method'
  | 'payment_method_configuration_details'
  | 'payment_method_types'
> & {
  allowed_payment_method_types: ['card'] | null;
  cancellation_reason: null;
  excluded_payment_method_types: null;
  next_action: null;
  status: 'requires_confirmation' | 'requires_payment_method';
};

/** Checks the parameters that both kinds take, and begins a new intent for `owner`, if it has one. */
export function beginIntent(
  account: Account,
  prefix: 'pi' | 'seti',
  params: z.output<typeof intentCreation>,
  owner: string | null,
): SharedFields {
  const { allowed_payment_method_types: allowed, automatic_payment_methods: automatic } = params;
  if (allowed && automatic) {
    throw invalid(
      'You may only specify one of these parameters: allowed_payment_method_types, automatic_payment_methods.',
      { code: 'parameters_exclusive' },
    );
  }
  const customer =
    params.customer === undefined ? null : account.customers.get(params.customer, 'customer').id;
  const card =
    params.payment_method === undefined ? null : usableCard(account, params.payment_method, customer);
  const id = newId(prefix);
  const fields: SharedFields = {
    id,
    allowed_payment_method_types: allowed ? ['card'] : null,
    application: null,
    automatic_payment_methods: allowed ? null : { allow_redirects: 'always', enabled: true, ...automatic },
    cancellation_reason: null,
    client_secret: newClientSecret(id),
    created: account.now(),
    customer,
    customer_account: null,
    description: params.description ?? null,
    excluded_payment_method_types: null,
    livemode: false,
    metadata: mergeMetadata({}, params.metadata),
    next_action: null,
    on_behalf_of: null,
    payment_method: idOf(card),
    payment_method_configuration_details: null,
    payment_method_types: ['card'],
    status: card ? 'requires_confirmation' : 'requires_payment_method',
  };
  account.intentStates.insert({ id, owner, confirmations: 0, authenticated: false });
  return fields;
}

export function checkOnlyWithConfirm(params: Record<string, unknown>, names: string[]): void {
  const param = names.find((name) => params[name] !== undefined);
  if (param !== undefined && params.confirm !== true) {
    throw invalid(
      `The parameter \`${param}\` cannot be passed on creation unless \`confirm\` is set to true.`,
      { param },
    );
  }
}

/** A server that confirms for a payer who is present must say where a redirect would bring them back. */
export function checkReturnUrl(
  automatic: { enabled: boolean | null; allow_redirects?: string } | null | undefined,
  params: Confirmation,
): void {
  const mayRedirect =
    automatic === undefined || (automatic?.enabled && automatic.allow_redirects !== 'never');
  if (!mayRedirect || params.allowed_payment_method_types || params.return_url !== undefined) return;
  throw invalid(
    'This intent accepts the payment methods enabled in your Dashboard. Because some of them might redirect ' +
      'your customer off of your page, you must provide a `return_url`, or set ' +
      '`automatic_payment_methods[allow_redirects]` to `never`.',
  );
}

/** Checkout and invoices alone may drive the intents that they made. */
export function checkUnowned(account: Account, intent: Intent, verb: string): void {
  const { owner } = account.intentStates.get(intent.id);
  if (owner === null) return;
  const [maker, remedy] = owner.startsWith('cs_')
    ? ['Checkout', 'expiring the Checkout Session']
    : ['an invoice', 'paying or voiding the invoice'];
  throw invalid(`You cannot ${verb} an intent created by ${maker}. Try ${remedy} instead.`);
}

export function isConfirmable({ status }: Intent): boolean {
  return ['requires_payment_method', 'requires_confirmation', 'requires_action'].includes(status);
}

export function unexpectedState(
  intent: Intent,
  verb: string,
  reason = `it has a status of ${intent.status}`,
): Refusal {
  return intent.object === 'payment_intent'
    ? invalid(`You cannot ${verb} this PaymentIntent because ${reason}.`, {
        code: 'payment_intent_unexpected_state',
        payment_intent: intent,
      })
    : invalid(`You cannot ${verb} this SetupIntent because ${reason}.`, {
        code: 'setup_intent_unexpected_state',
        setup_intent: intent,
      });
}

export function cardToConfirm(account: Account, intent: Intent, params: Confirmation): Card {
  if (!isConfirmable(intent)) throw unexpectedState(intent, 'confirm');
  const customer = idOf(intent.customer);
  if (customer !== null) account.customers.get(customer, 'customer');
  const id = params.payment_method ?? idOf(intent.payment_method);
  if (id === null) throw unexpectedState(intent, 'confirm', "it's missing a payment method");
  return usableCard(account, id, customer);
}

export function cardOf(account: Account, intent: Intent): Card {
  return account.paymentMethods.get(idOf(intent.payment_method) ?? '');
}

export function asksForChallenge(intent: Intent): boolean {
  return (intent.payment_method_options?.card?.request_three_d_secure ?? 'automatic') !== 'automatic';
}

export function challengeAction(
  account: Account,
  intent: Intent,
  { return_url, use_stripe_sdk }: Confirmation,
): Stripe.PaymentIntent.NextAction & Stripe.SetupIntent.NextAction {
  const url = account.link(`/challenge/${String(intent.client_secret)}`);
  return return_url === undefined || use_stripe_sdk
    ? { type: 'use_stripe_sdk', use_stripe_sdk: { type: 'three_d_secure_redirect', stripe_js: url } }
    : { type: 'redirect_to_url', redirect_to_url: { return_url, url } };
}

export const CHALLENGE_FAILED =
  'We are unable to authenticate your payment method. Please choose a different payment method and try again.';
