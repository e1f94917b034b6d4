import { fileURLToPath } from 'node:url';
import express, { type ErrorRequestHandler, Router } from 'express';
import { asRefusal } from '../http/errors.js';
import type { World } from '../world.js';
import { challengePage } from './challenge.js';
import { checkoutPage } from './checkout.js';
import { notice, sendPage } from './html.js';
import { invoicePage } from './invoice.js';
import { portalPage } from './portal.js';
import { stripeJsApi } from './stripe-js-api.js';

const ASSETS = fileURLToPath(new URL('assets', import.meta.url));

const showError: ErrorRequestHandler = (error, _request, response, _next) => {
  const { status, message } = asRefusal(error);
  sendPage(response.status(status), 'Something is wrong', notice(message));
};

/** Everything that a browser loads. */
export function pages(world: World): Router {
  return Router()
    .use((_request, response, next) => {
      response.set({ 'Access-Control-Allow-Origin': '*', 'Cross-Origin-Resource-Policy': 'cross-origin' });
      next();
    })
    .get(['/v3', '/:release/stripe.js'], (_request, response) =>
      response.sendFile('stripe.browser.js', { root: ASSETS }),
    )
    .use('/assets', express.static(ASSETS))
    .use('/js', stripeJsApi(world))
    .use(express.urlencoded())
    .use(challengePage(world), checkoutPage(world), invoicePage(world), portalPage(world))
    .use(showError);
}
