import { useStack } from '../support/stack.js';
import { eventually, tally, times } from '../support/wait.js';

const stack = useStack();

const add = (acme, card: string, key?: string) =>
  acme.post('payment-methods', { payment_method_id: card }, { key });
const cardsOf = async (acme) =>
  (await acme.all('payment-methods')).map((card) => (card.default ? `${card.brand} (default)` : card.brand));
const untilCards = (acme, ...cards: string[]) =>
  eventually(async () => expect(await cardsOf(acme)).toEqual(cards));

async function defaultAtStripe(customerId: string) {
  const customer = await stack.stripe.sdk.customers.retrieve(customerId);
  return customer.invoice_settings.default_payment_method;
}

/** A card as the operator's own form makes it, attached to nobody. */
const newCard = async (number: string) =>
  (
    await stack.stripe.sdk.paymentMethods.create({
      type: 'card',
      card: { number, exp_month: 1, exp_year: 2099 },
    })
  ).id;

describe('a SetupIntent', () => {
  test('saves its card when it succeeds, and not before', async () => {
    const acme = await stack.organization();
    const { status, body } = await acme.post('setup-intent');
    expect(status).toBe(201);
    const confirm = (authenticate: string) =>
      stack.stripe.control('confirm', {
        client_secret: body.client_secret,
        payment_method: 'pm_card_authenticationRequired',
        authenticate,
      });
    await confirm('fail');
    await stack.settled();
    expect(await cardsOf(acme)).toEqual([]);

    await confirm('pass');
    await untilCards(acme, 'visa (default)');
    expect(await acme.wallet()).toMatchObject({
      has_default_payment_method: true,
      payment_method: { last4: '3184' },
    });
  });

  test('whose webhook is lost has its card saved by adding it, without a second verification', async () => {
    await stack.stripe.webhooks('drop');
    const acme = await stack.organization();
    const { client_secret } = await acme.ok('POST', 'setup-intent');
    const setup = await stack.stripe.control('confirm', {
      client_secret,
      payment_method: 'pm_card_authenticationRequired',
    });
    expect((await add(acme, setup.payment_method)).body).toMatchObject({
      id: setup.payment_method,
      default: true,
    });
    expect((await stack.stripe.sdk.setupIntents.list({ customer: setup.customer })).data).toHaveLength(1);
  });

  test('is one SetupIntent of one customer, however often and at once it is asked for', async () => {
    const acme = await stack.organization();
    const answers = await Promise.all(times(6, () => acme.post('setup-intent', {}, { key: 'k' })));
    const repeat = await acme.post('setup-intent', {}, { key: 'k' });
    expect(repeat.replayed).toBe(true);
    expect(answers.map(({ body }) => body)).toEqual(times(6, () => repeat.body));
    const { data } = await stack.stripe.sdk.customers.list({ limit: 100 });
    expect(data.filter((customer) => customer.metadata.cistern_organization === acme.id)).toHaveLength(1);
  });
});

describe('adding a card', () => {
  test('makes the first the default, here and at Stripe, and returns a saved one again', async () => {
    const acme = await stack.payer();
    expect((await add(acme, 'pm_card_mastercard')).body).toMatchObject({ last4: '4444', default: false });
    for (const again of [acme.cardId, 'pm_card_visa'])
      expect((await add(acme, again)).body).toMatchObject({ id: acme.cardId, default: true });
    expect(await cardsOf(acme)).toEqual(['visa (default)', 'mastercard']);
    expect(await defaultAtStripe(acme.customerId)).toBe(acme.cardId);
  });

  test('that the bank declines, or that Stripe does not know, saves nothing', async () => {
    const acme = await stack.organization();
    expect((await add(acme, 'pm_card_visa_chargeDeclinedInsufficientFunds')).body).toMatchObject({
      status: 402,
      code: 'card_declined',
      decline_code: 'insufficient_funds',
    });
    expect((await add(acme, 'pm_none')).body.errors).toMatchObject([{ field: 'payment_method_id' }]);
    await stack.settled();
    expect(await cardsOf(acme)).toEqual([]);
  });

  test('that the bank challenges is a 402, and the same key then gives the card', async () => {
    await stack.stripe.webhooks('drop');
    const acme = await stack.organization();
    const card = await newCard('4000002760003184');
    const [{ body }, repeat] = [await add(acme, card, 'k'), await add(acme, card, 'k')];
    expect(body).toMatchObject({
      code: 'authentication_required',
      requires_action: true,
      payment_method_id: card,
    });
    expect([repeat.body, await cardsOf(acme)]).toEqual([body, []]);

    await stack.stripe.control('confirm', { client_secret: body.client_secret });
    expect(await add(acme, card, 'k')).toMatchObject({ status: 201, body: { id: card, default: true } });
  });

  test("whose answer from Stripe is lost is a 502, and the same key finds the card's one verification", async () => {
    await stack.stripe.webhooks('drop');
    const acme = await stack.organization();
    const card = await newCard('4242424242424242');
    await stack.stripe.faults({ method: 'POST', path: 'setup_intents$', effect: 'lose_reply', times: -1 });
    expect((await add(acme, card, 'k')).body).toMatchObject({ status: 502, code: 'stripe_unavailable' });
    await stack.stripe.faults();
    expect((await add(acme, card, 'k')).status).toBe(201);
    expect((await stack.stripe.sdk.setupIntents.list({ payment_method: card })).data).toHaveLength(1);
  });
});

describe('the default card', () => {
  async function withThreeCards() {
    const acme = await stack.payer();
    const others = [await acme.addCard('pm_card_mastercard'), await acme.addCard('pm_card_amex')];
    await stack.settled();
    return [acme, ...others.map((card) => card.id)];
  }

  test('can be chosen, and is the one that is charged', async () => {
    const [acme, mastercard] = await withThreeCards();
    await acme.ok('POST', `payment-methods/${mastercard}/default`);
    await acme.ok('POST', 'reload', { amount_cents: 1000 });
    await stack.settled();
    expect(await cardsOf(acme)).toEqual(['visa', 'mastercard (default)', 'amex']);
    expect(await defaultAtStripe(acme.customerId)).toBe(mastercard);
    expect(await stack.stripe.intentsOf(acme.customerId)).toMatchObject([{ payment_method: mastercard }]);
  });

  test('gives way to the newest other when it is removed, and late events do not bring it back', async () => {
    const [acme, , amex] = await withThreeCards();
    await stack.stripe.webhooks('drop');
    await acme.ok('DELETE', `payment-methods/${acme.cardId}`);
    for (const { id } of (await stack.stripe.eventsAbout(acme.customerId)).reverse())
      await stack.stripe.deliver(id);
    await stack.settled();
    expect(await cardsOf(acme)).toEqual(['mastercard', 'amex (default)']);
    expect(await defaultAtStripe(acme.customerId)).toBe(amex);
    expect((await stack.stripe.sdk.paymentMethods.retrieve(acme.cardId)).customer).toBeNull();
    expect((await acme.delete(`payment-methods/${acme.cardId}`)).status).toBe(404);
    expect((await add(acme, acme.cardId)).status).toBe(400);
  });

  test('follows what is done at Stripe', async () => {
    const [acme, mastercard] = await withThreeCards();
    const { customers, paymentMethods } = stack.stripe.sdk;
    await customers.update(acme.customerId, { invoice_settings: { default_payment_method: mastercard } });
    await untilCards(acme, 'visa', 'mastercard (default)', 'amex');
    await paymentMethods.detach(mastercard);
    await untilCards(acme, 'visa', 'amex (default)');
  });
});

describe('the welcome credit', () => {
  const inDollars = () => stack.organization({ currency: 'usd' });

  test('comes with the first verified card only, as promotional credit', async () => {
    const acme = await inDollars();
    await add(acme, 'pm_card_visa_chargeDeclined');
    expect(await acme.balance()).toBe(0);
    const first = await acme.addCard(await newCard('4111111111111111'));
    await acme.ok('DELETE', `payment-methods/${first.id}`);
    await acme.addCard(await newCard('4012888888881881'));
    await stack.settled();
    expect(await acme.lots()).toMatchObject([{ amount_cents: 1000, category: 'promotional' }]);
  });

  test('goes to one of several organizations that add the same card at once', async () => {
    await stack.stripe.webhooks('chaos');
    const all = await Promise.all(times(4, inDollars));
    await Promise.all(all.map((acme) => acme.addCard('pm_card_discover')));
    await stack.settled();
    expect(tally(await Promise.all(all.map((acme) => acme.balance())))).toEqual({ 1000: 1, 0: 3 });
  });

  test('is given once to an organization that adds two cards at once', async () => {
    const acme = await inDollars();
    const cards = [await newCard('4222222222222220'), await newCard('5105105105105100')];
    await Promise.all(cards.map((card) => acme.addCard(card)));
    await stack.settled();
    expect([await acme.balance(), (await cardsOf(acme)).length]).toEqual([1000, 2]);
  });
});
