import { z } from 'zod';
import { invalid, missing, noSuch } from '../http/errors.js';
import { page, paging, passes } from '../http/lists.js';
import { address, email, mergeMetadata, metadata, natural, text } from '../http/params.js';
import { noParams, Resource } from '../http/route.js';
import type { Account } from '../state/account.js';
import { attachCard, type Card, checkAttachable, createCard, detachCard, resolveCard } from './cards.js';
import { testCardNamed } from './test-cards.js';

const billingDetails = z.strictObject({ address, email, name: text, phone: text }).partial().optional();
const creation = z.strictObject({
  type: z.literal('card'),
  card: z
    .strictObject({ number: text, exp_month: natural, exp_year: natural, cvc: text, token: text })
    .partial(),
  billing_details: billingDetails,
  metadata,
});
const change = z.strictObject({
  allow_redisplay: z.enum(['always', 'limited', 'unspecified']).optional(),
  billing_details: billingDetails,
  metadata,
});
const listing = paging.extend({ type: text.optional() });

function create(account: Account, { card, ...params }: z.output<typeof creation>): Card {
  const details = { billing_details: params.billing_details, metadata: mergeMetadata({}, params.metadata) };
  if (card.token !== undefined) {
    const model = card.token.startsWith('tok_') ? testCardNamed(card.token) : undefined;
    if (!model) throw noSuch('token', card.token, 'card[token]');
    return createCard(account, { ...details, number: model.number });
  }
  if (card.number === undefined) throw missing('card[number]');
  if (card.exp_month === undefined) throw missing('card[exp_month]');
  if (card.exp_year === undefined) throw missing('card[exp_year]');
  return createCard(account, { ...details, ...card, number: card.number });
}

function update(account: Account, params: z.output<typeof change>, id: string): Card {
  const card = account.paymentMethods.get(id);
  if (card.customer === null)
    throw invalid('You must save this PaymentMethod to a customer before you can update it.');
  return account.updateAndEmit('payment_method.updated', account.paymentMethods, card, {
    allow_redisplay: params.allow_redisplay,
    billing_details: { ...card.billing_details, ...params.billing_details },
    metadata: mergeMetadata(card.metadata, params.metadata),
  });
}

function attach(account: Account, params: { customer: string }, id: string): Card {
  const customer = account.customers.get(params.customer, 'customer');
  const card = resolveCard(account, id);
  if (card.customer !== customer.id) checkAttachable(account, card);
  return attachCard(account, card, customer.id);
}

function savedCards(account: Account, params: z.output<typeof listing>, customer: string | undefined) {
  return page(
    account.paymentMethods,
    params,
    (card) => card.customer === customer && passes(params.type, card.type),
  );
}

const resource = new Resource('payment_method');
export const paymentMethodRoutes = [
  resource.post('/v1/payment_methods', creation, create),
  resource.list('/v1/payment_methods', listing.extend({ customer: text.optional() }), (account, params) =>
    savedCards(account, params, params.customer && account.customers.get(params.customer, 'customer').id),
  ),
  resource.get('/v1/payment_methods/:id', (account, _params, id) => resolveCard(account, id)),
  resource.post('/v1/payment_methods/:id', change, update),
  resource.post('/v1/payment_methods/:id/attach', z.strictObject({ customer: text }), attach),
  resource.post('/v1/payment_methods/:id/detach', noParams, (account, _params, id) =>
    detachCard(account, account.paymentMethods.get(id)),
  ),
  resource.list('/v1/customers/:id/payment_methods', listing, (account, params, id) =>
    savedCards(account, params, account.customers.get(id).id),
  ),
  resource.get('/v1/customers/:id/payment_methods/:childId', (account, _params, id, cardId) => {
    const card = account.paymentMethods.get(cardId);
    if (card.customer !== id) throw noSuch('PaymentMethod', cardId);
    return card;
  }),
];
