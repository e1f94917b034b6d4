import { Router } from 'express';
import { z } from 'zod';
import { parse } from '../http/params.js';
import { formatAmount } from '../resources/amounts.js';
import { cardOf, type Intent } from '../resources/intents.js';
import { endChallenge, locateIntent } from '../resources/payer-intents.js';
import type { Account } from '../state/account.js';
import type { World } from '../world.js';
import { FINISHED, html, type Markup, sendPage } from './html.js';

const TITLE = '3-D Secure challenge';
const challengeAnswer = z.object({ challenge: z.enum(['complete', 'fail']) });

/** The bank's question, as a form that posts back to the page that shows it. */
export function challengeForm(account: Account, intent: Intent): Markup {
  const request =
    intent.object === 'payment_intent'
      ? `a payment of ${formatAmount(intent.amount, intent.currency)} with`
      : 'saving';
  return html`<p>
      Your bank asks you to approve ${request} the card ending in ${cardOf(account, intent).card?.last4}.
    </p>
    <form method="post" class="row">
      <button name="challenge" value="complete">Complete</button>
      <button name="challenge" value="fail" class="secondary">Fail</button>
    </form>`;
}

export function challengePage(world: World): Router {
  const over = html`<p>This challenge is over.</p>
    ${FINISHED}`;
  const router = Router();
  router
    .route('/challenge/:clientSecret')
    .get((request, response) => {
      const [account, intent] = locateIntent(world, request.params.clientSecret);
      sendPage(response, TITLE, intent.status === 'requires_action' ? challengeForm(account, intent) : over);
    })
    .post((request, response) => {
      const passed = parse(challengeAnswer, request.body).challenge === 'complete';
      const [account, intent] = locateIntent(world, request.params.clientSecret);
      const returnUrl = intent.next_action?.redirect_to_url?.return_url;
      if (intent.status === 'requires_action') world.transact(() => endChallenge(account, intent, passed));
      if (!returnUrl || 'framed' in request.query) {
        sendPage(response, TITLE, over);
        return;
      }
      const url = new URL(returnUrl);
      url.searchParams.set(intent.object, intent.id);
      url.searchParams.set(`${intent.object}_client_secret`, request.params.clientSecret);
      response.redirect(303, url.href);
    });
  return router;
}
