// What a payer's browser can do with an intent of either kind, given its client secret.
import { invalid } from '../http/errors.js';
import type { Account } from '../state/account.js';
import { idInClientSecret } from '../state/ids.js';
import type { World } from '../world.js';
import { createCard } from './cards.js';
import { type Intent, unexpectedState } from './intents.js';
import { confirmPayment, endPaymentChallenge } from './payment-lifecycle.js';
import { confirmSetup, endSetupChallenge } from './setup-intents.js';
import { testCardNamed } from './test-cards.js';

export function locateIntent(world: World, clientSecret: string): [Account, Intent] {
  const id = idInClientSecret(clientSecret);
  const [account, intent] = id.startsWith('seti_')
    ? world.locate(({ setupIntents }) => setupIntents, id)
    : world.locate(({ paymentIntents }) => paymentIntents, id);
  checkClientSecret(intent, clientSecret);
  return [account, intent];
}

export function checkClientSecret(object: { client_secret: string | null }, clientSecret: string): void {
  if (object.client_secret !== clientSecret) {
    throw invalid('The client_secret provided does not match the object that it names.', {
      param: 'client_secret',
    });
  }
}

/** Turns a typed card number or a token into a payment method's id, and lets an id or an alias through. */
export function enteredCard(account: Account, entry: string): string {
  if (entry.startsWith('pm_')) return entry;
  return createCard(account, { number: testCardNamed(entry)?.number ?? entry }).id;
}

export function confirmAsPayer(account: Account, intent: Intent, entry: string | undefined): Intent {
  const params = { payment_method: entry === undefined ? undefined : enteredCard(account, entry) };
  return intent.object === 'payment_intent'
    ? confirmPayment(account, intent, params)
    : confirmSetup(account, intent, params);
}

export function endChallenge(account: Account, intent: Intent, passed: boolean): Intent {
  if (intent.status !== 'requires_action') throw unexpectedState(intent, 'authenticate');
  return intent.object === 'payment_intent'
    ? endPaymentChallenge(account, intent, passed)
    : endSetupChallenge(account, intent, passed);
}

export function lastErrorOf(intent: Intent): { message?: string; payment_method?: { id: string } } | null {
  return intent.object === 'payment_intent' ? intent.last_payment_error : intent.last_setup_error;
}
