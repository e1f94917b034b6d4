// Plays the payer from start to end, for tests that need no browser.
import type Stripe from 'stripe';
import { z } from 'zod';
import { invalid, missing } from '../http/errors.js';
import { address, email, text, webUrl } from '../http/params.js';
import type { Account } from '../state/account.js';
import { idInClientSecret, idOf } from '../state/ids.js';
import type { World } from '../world.js';
import {
  collectsAddress,
  customerOfSession,
  enterDetails,
  intentOfSession,
  submitCheckout,
} from './checkout-lifecycle.js';
import type { Intent } from './intents.js';
import { checkStatus, intentOfInvoice, PAYABLE, payOutOfBand } from './invoice-lifecycle.js';
import {
  checkClientSecret,
  confirmAsPayer,
  endChallenge,
  lastErrorOf,
  locateIntent,
} from './payer-intents.js';

const DEFAULT_ADDRESS = address.parse({
  line1: 'Musterstraße 1',
  postal_code: '10115',
  city: 'Berlin',
  country: 'DE',
});

const cardActions = z.strictObject({
  payment_method: text.optional(),
  authenticate: z.enum(['pass', 'fail', 'abandon']).default('pass'),
});
export const payerActions = cardActions.extend(
  z.object({ client_secret: text, url: webUrl, address, email, name: text, tax_id: text }).partial().shape,
);
export const invoiceActions = cardActions.extend({ out_of_band: z.boolean().default(false) });

export function actAsPayer(
  world: World,
  actions: z.output<typeof payerActions>,
): Intent | Stripe.Checkout.Session {
  // Both a hosted page's URL and a challenge's end in what identifies it.
  const handle = actions.client_secret ?? (actions.url && new URL(actions.url).pathname.split('/').at(-1));
  if (handle === undefined) throw missing('client_secret');
  if (!handle.startsWith('cs_')) {
    const [account, intent] = locateIntent(world, handle);
    return payWithCard(account, intent, actions, (card) => confirmAsPayer(account, intent, card));
  }

  const [account, session] = world.locate(
    ({ checkoutSessions }) => checkoutSessions,
    idInClientSecret(handle),
  );
  if (actions.client_secret !== undefined) checkClientSecret(session, actions.client_secret);
  const needsAddress = collectsAddress(session) && !customerOfSession(account, session)?.address;
  payWithCard(account, intentOfSession(account, session), actions, (card) => {
    enterDetails(account, session, { address: needsAddress ? DEFAULT_ADDRESS : undefined, ...actions });
    return submitCheckout(account, session, card);
  });
  return session;
}

export function payableIntent(account: Account, invoice: Stripe.Invoice): Stripe.PaymentIntent {
  checkStatus(invoice, 'pay', PAYABLE);
  const intent = intentOfInvoice(account, invoice.id);
  if (!intent) throw invalid('Nothing is due on this invoice.');
  return intent;
}

export function payInvoiceAsPayer(
  account: Account,
  invoice: Stripe.Invoice,
  actions: z.output<typeof invoiceActions>,
): Stripe.Invoice {
  const intent = payableIntent(account, invoice);
  if (actions.out_of_band) return payOutOfBand(account, invoice);
  payWithCard(account, intent, actions, (card) => confirmAsPayer(account, intent, card));
  return invoice;
}

/** Unless given a card, the payer takes up a waiting challenge, or else tries the last card again. */
function payWithCard(
  account: Account,
  earlier: Intent | undefined,
  { payment_method: card, authenticate }: z.output<typeof cardActions>,
  confirm: (card: string) => Intent,
): Intent {
  const lastCard = earlier && idOf(earlier.payment_method ?? lastErrorOf(earlier)?.payment_method);
  const intent =
    earlier?.status === 'requires_action' && card === undefined
      ? earlier
      : confirm(card ?? lastCard ?? 'pm_card_visa');
  if (intent.status !== 'requires_action' || authenticate === 'abandon') return intent;
  return endChallenge(account, intent, authenticate === 'pass');
}
