import express, { type ErrorRequestHandler, Router } from 'express';
import { z } from 'zod';
import { asRefusal, invalid, noSuch } from '../http/errors.js';
import { parse, text } from '../http/params.js';
import { completionUrl } from '../resources/checkout-lifecycle.js';
import type { Intent } from '../resources/intents.js';
import { checkClientSecret, confirmAsPayer, locateIntent } from '../resources/payer-intents.js';
import type { Account } from '../state/account.js';
import { idInClientSecret } from '../state/ids.js';
import type { World } from '../world.js';

const call = z.strictObject({ key: text, client_secret: text, payment_method: text.optional() });
type Call = z.output<typeof call>;

/** What a publishable key may see of an intent: notably neither its customer nor its metadata. */
const PUBLIC_FIELDS = new Set(
  `id object amount automatic_payment_methods canceled_at cancellation_reason capture_method client_secret
   confirmation_method created currency description last_payment_error last_setup_error livemode next_action
   payment_method payment_method_types processing receipt_email setup_future_usage shipping status usage`.split(
    /\s+/,
  ),
);

/** What the stand-in for Stripe.js calls. Bodies are JSON sent as plain text, which needs no preflight. */
export function stripeJsApi(world: World): Router {
  const router = Router().use(express.json({ type: () => true }));
  const serve = (path: string, act: (account: Account, body: Call) => object) =>
    router.post(path, (request, response) => {
      const body = parse(call, request.body);
      const account = world.accounts.find(({ credentials }) => credentials.publishableKey === body.key);
      if (!account) throw invalid('Invalid API Key provided.', {}, 401);
      response.json(world.transact(() => act(account, body)));
    });
  const intentOf = (account: Account, body: Call) => {
    const [owner, intent] = locateIntent(world, body.client_secret);
    if (owner !== account) throw noSuch(intent.object, intent.id);
    return intent;
  };

  serve('/retrieve', (account, body) => publicView(intentOf(account, body)));
  serve('/checkout', (account, body) => {
    const session = account.checkoutSessions.get(idInClientSecret(body.client_secret));
    checkClientSecret(session, body.client_secret);
    return { id: session.id, redirect_to: completionUrl(session) };
  });
  serve('/confirm', (account, body) => {
    const intent = intentOf(account, body);
    if (intent.object === 'payment_intent' && intent.confirmation_method === 'manual') {
      throw invalid(
        'A PaymentIntent whose confirmation_method is manual must be confirmed with a secret key.',
      );
    }
    return publicView(confirmAsPayer(account, intent, body.payment_method));
  });

  return router.use(answerPublicly);
}

function publicView(intent: Intent): object {
  return Object.fromEntries(Object.entries(intent).filter(([name]) => PUBLIC_FIELDS.has(name)));
}

const answerPublicly: ErrorRequestHandler = (error, _request, response, _next) => {
  const { status, body } = asRefusal(error);
  const intent = body.payment_intent ?? body.setup_intent;
  response.status(status).json({ error: intent ? { ...body, [intent.object]: publicView(intent) } : body });
};
