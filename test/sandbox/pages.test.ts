import type { Stripe as StripeJs, StripeConstructor } from '@stripe/stripe-js';
import type { Page } from 'playwright-core';
import { describeInBrowser } from '../support/browser.js';
import {
  CARDS_ONLY,
  cardSetupCheckout,
  GERMAN_VAT_ID,
  refusal,
  serve,
  topUpCheckout,
  useSandbox,
  WITH_TAX,
} from './harness.js';

declare const window: { Stripe: StripeConstructor; stripe: StripeJs };

const CHALLENGED_CARD = '4000 0027 6000 3184';

describeInBrowser("the sandbox's pages", (browser) => {
  const h = useSandbox();
  let shop: Awaited<ReturnType<typeof serve>>;
  let page: Page;
  let violations: string[];

  const press = (name: string) => page.getByRole('button', { name, exact: true }).click();
  const answerChallenge = (name: string) =>
    page.frameLocator('iframe[title="3-D Secure challenge"]').getByRole('button', { name }).click();

  async function openShop(): Promise<void> {
    await page.goto(shop.url);
    await page.evaluate((key) => void (window.stripe = window.Stripe(key)), h.sandbox.account.publishableKey);
  }

  beforeEach(async () => {
    const { url } = h.sandbox;
    shop = await serve((_request, response) => {
      const policy = `default-src 'none'; script-src ${url}; frame-src ${url}; connect-src ${url}`;
      response.writeHead(200, { 'Content-Type': 'text/html', 'Content-Security-Policy': policy });
      response.end(`<div id="checkout"></div><script src="${url}/endive/stripe.js"></script>`);
    });
    page = await browser().newPage();
    violations = [];
    page.on(
      'console',
      (message) => /Content Security Policy/.test(message.text()) && violations.push(message.text()),
    );
  });
  afterEach(async () => {
    await page.close();
    shop.close();
    expect(violations).toEqual([]);
  });

  test('Stripe.js recovers an off-session payment: a failed challenge, then a passed one', async () => {
    const { payment_intent: intent, payment_method: card } = await refusal(
      h.charge('pm_card_authenticationRequired'),
    );
    const secret = intent!.client_secret!;
    const confirm = (payment_method?: string) =>
      page.evaluate(
        (data) => window.stripe.confirmCardPayment(data.secret, { payment_method: data.payment_method }),
        { secret, payment_method },
      );
    await openShop();

    await expect(
      page.evaluate((clientSecret) => window.stripe.handleNextAction({ clientSecret }), secret),
    ).rejects.toThrow('requires_action');
    expect((await confirm()).error?.code).toBe('payment_intent_unexpected_state');

    const [failed] = await Promise.all([confirm(card?.id), answerChallenge('Fail')]);
    expect(failed.error).toMatchObject({
      code: 'payment_intent_authentication_failure',
      payment_intent: { status: 'requires_payment_method' },
    });

    const [passed] = await Promise.all([confirm(card?.id), answerChallenge('Complete')]);
    expect(passed.paymentIntent).toMatchObject({ id: intent?.id, status: 'succeeded' });
    expect(passed.paymentIntent).not.toHaveProperty('customer');
    expect(await page.locator('iframe').count()).toBe(0);
  });

  test("Stripe.js finishes a challenge that the server began, but not with the other account's key", async () => {
    const setup = await h.stripe.setupIntents.create({
      ...CARDS_ONLY,
      payment_method: 'pm_card_authenticationRequired',
      confirm: true,
    });
    const data = { clientSecret: setup.client_secret!, otherKey: h.sandbox.testAccount.publishableKey };
    await openShop();

    const foreign = await page.evaluate(
      ({ clientSecret, otherKey }) => window.Stripe(otherKey).retrieveSetupIntent(clientSecret),
      data,
    );
    expect(foreign.error?.code).toBe('resource_missing');
    const [result] = await Promise.all([
      page.evaluate(({ clientSecret }) => window.stripe.handleNextAction({ clientSecret }), data),
      answerChallenge('Complete'),
    ]);
    expect(result.setupIntent?.status).toBe('succeeded');
  });

  test('a redirected challenge returns to the shop', async () => {
    const intent = await h.intent('pm_card_authenticationRequired', { confirm: true, return_url: shop.url });
    await page.goto(intent.next_action!.redirect_to_url!.url!);
    await press('Complete');
    await page.waitForURL((url) => url.searchParams.get('payment_intent') === intent.id);
    expect((await h.stripe.paymentIntents.retrieve(intent.id)).status).toBe('succeeded');
  });

  test('hosted Checkout shows a decline, then saves a challenged card and returns', async () => {
    const { id: customer } = await h.stripe.customers.create();
    const session = await h.stripe.checkout.sessions.create(
      cardSetupCheckout(customer, `${shop.url}/?session={CHECKOUT_SESSION_ID}`),
    );
    await page.goto(session.url!);

    await page.getByLabel('Card number').fill('4000 0000 0000 0002');
    await press('Save card');
    expect(await page.getByRole('alert').innerText()).toBe('Your card was declined.');
    await page.getByLabel('Card number').fill(CHALLENGED_CARD);
    await press('Save card');
    await press('Complete');

    await page.waitForURL(`${shop.url}/?session=${session.id}`);
    expect((await h.stripe.customers.listPaymentMethods(customer)).data).toMatchObject([
      { card: { last4: '3184' } },
    ]);
  });

  test('embedded Checkout quotes tax, takes the payment and calls onComplete', async () => {
    const { id: customer } = await h.stripe.customers.create();
    const params = topUpCheckout(customer, { ...WITH_TAX, redirect_on_completion: 'if_required' });
    const { id, client_secret } = await h.stripe.checkout.sessions.create(params);
    await openShop();
    const completed = page.evaluate(
      (secret) =>
        new Promise<void>((onComplete, reject) => {
          window.stripe
            .createEmbeddedCheckoutPage({ fetchClientSecret: async () => secret, onComplete })
            .then((checkout) => checkout.mount('#checkout'), reject);
        }),
      client_secret!,
    );

    const frame = page.frameLocator('#checkout iframe');
    await frame.getByLabel('Country code').fill('de');
    await frame.getByRole('button', { name: 'Update total' }).click();
    await frame.getByText('€119.00').waitFor();
    await frame.getByRole('button', { name: 'Pay' }).click();
    await completed;

    expect(await h.stripe.checkout.sessions.retrieve(id)).toMatchObject({
      payment_status: 'paid',
      amount_total: 11_900,
    });
  });

  test('the portal changes cards and billing details, and shows a name as text', async () => {
    const name = '"><b>Acme</b>';
    const { customer, payment_method: oldCard } = await h.savedCard(undefined, { name });
    const { url } = await h.stripe.billingPortal.sessions.create({ customer, return_url: shop.url });
    const row = (last4: string) => page.getByRole('row', { name: last4 });
    await page.goto(url);
    expect(await page.getByLabel('Name').inputValue()).toBe(name);

    await page.getByLabel('Card number').fill(CHALLENGED_CARD);
    await press('Add card');
    await press('Complete');
    await row('3184 (default)').waitFor();
    await press('Make default');
    await row('4242 (default)').waitFor();
    await row('3184').getByRole('button', { name: 'Remove' }).click();
    await row('3184').waitFor({ state: 'detached' });
    await page.getByLabel('Country code').fill('DE');
    await page.getByLabel('VAT id').fill(GERMAN_VAT_ID.value);
    await Promise.all([page.waitForResponse(url), press('Save details')]);

    expect(await h.stripe.customers.retrieve(customer)).toMatchObject({
      address: { country: 'DE' },
      invoice_settings: { default_payment_method: oldCard },
    });
    expect((await h.eventTypes()).slice(-7)).toEqual([
      'payment_method.attached',
      'setup_intent.succeeded',
      'customer.updated',
      'customer.updated',
      'payment_method.detached',
      'customer.updated',
      'customer.tax_id.created',
    ]);
  });

  test('an unused portal link lapses after five minutes', async () => {
    const { url } = await h.stripe.billingPortal.sessions.create({
      customer: (await h.savedCard()).customer,
    });
    h.now += 301;
    await page.goto(url);
    expect(await page.getByRole('alert').innerText()).toBe('This link has expired.');
  });

  test('an invoice is paid on its page', async () => {
    const { customer } = await h.savedCard();
    await h.stripe.invoiceItems.create({ customer, amount: 5000, currency: 'eur', description: 'January' });
    const { id } = await h.stripe.invoices.create({ customer, pending_invoice_items_behavior: 'include' });
    await page.goto((await h.stripe.invoices.finalizeInvoice(id)).hosted_invoice_url!);
    await press('Pay');
    await page.getByText('is paid').waitFor();
    expect((await h.stripe.invoices.retrieve(id)).amount_paid).toBe(5000);
  });
});
