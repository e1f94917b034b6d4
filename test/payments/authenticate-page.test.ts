import { describeInBrowser } from '../support/browser.js';
import { useStack } from '../support/stack.js';
import { eventually } from '../support/wait.js';

const stack = useStack({ productionPages: true });

const CHALLENGED = 'pm_card_authenticationRequired';
const BUYER = '<b>Zoë</b> & "Sons"';

beforeAll(() => stack.admin.ok('PATCH', '/v1/settings', { seller: { name: 'Tiles Ltd' } }));
// The page must be right before any webhook.
beforeEach(() => stack.stripe.webhooks('drop'));

async function waitingPayment() {
  const acme = await stack.payer({ name: BUYER, balance: 400, behaves: CHALLENGED });
  await acme.enableAutoreload({ threshold_cents: 500, amount_cents: 2000 });
  await acme.untilPayments('requires_action');
  const [{ data }] = await acme.events('payment.requires_action');
  return { acme, url: data.authenticate_url };
}

describeInBrowser('the page behind authenticate_url', (browser) => {
  let page;
  let errors: string[];
  beforeEach(async () => {
    errors = [];
    page = await browser().newPage();
    await stack.stripe.playStripeJs(page);
    page.on('pageerror', (error) => errors.push(error.message));
    page.on('console', (line) => line.text().includes('Content Security Policy') && errors.push(line.text()));
  });
  afterEach(async () => {
    await page.close();
    expect(errors).toEqual([]);
  });

  const press = (name: string) => page.getByRole('button', { name }).click();
  const answer = (name: string) =>
    page.frameLocator('iframe[title="3-D Secure challenge"]').getByRole('button', { name }).click();
  const heading = (name: string) => page.getByRole('heading', { name }).waitFor();

  test('shows seller, amount and card, survives a failed challenge, and shows the outcome of a passed one', async () => {
    const { acme, url } = await waitingPayment();
    await page.goto(url);
    expect(await page.locator('dd').allTextContents()).toEqual([
      'Tiles Ltd',
      BUYER,
      '€20.00',
      'Visa ending in 4242',
    ]);

    await press('Confirm and pay €20.00');
    await answer('Fail');
    await page.getByRole('alert').waitFor();
    expect(await page.getByRole('alert').textContent()).toContain('nothing was charged');
    expect([await acme.balance(), await acme.payments()]).toMatchObject([
      400,
      [{ status: 'requires_action' }],
    ]);

    await press('Try again');
    await answer('Fail');
    await page.getByRole('alert').waitFor();
    await page.reload();
    await press('Confirm and pay');
    await answer('Complete');
    await heading('Payment complete');
    expect(await page.content()).not.toContain('_secret_');
    expect([await acme.balance(), await stack.stripe.charged(acme.customerId)]).toEqual([2400, [2000]]);
  });

  test('offers its button only once a press would work, however slowly Stripe.js loads', async () => {
    let letLoad;
    const mayLoad = new Promise((resolve) => (letLoad = resolve));
    await page.route(/^https:\/\/js\.stripe\.com/, (route) => mayLoad.then(() => route.fallback()));
    await page.goto((await waitingPayment()).url, { waitUntil: 'commit' });
    expect(await page.getByRole('button', { name: 'Confirm and pay' }).isDisabled()).toBe(true);
    letLoad();
    await press('Confirm and pay');
    await answer('Complete');
    await heading('Payment complete');
  });

  test('that was left open while its payment was canceled charges nothing, and says so', async () => {
    const { acme, url } = await waitingPayment();
    await page.goto(url);
    await acme.ok('DELETE', 'autoreload');
    await acme.untilPayments('canceled');
    await press('Confirm and pay');
    await heading('Payment not made');
    expect(await stack.stripe.charged(acme.customerId)).toEqual([]);
  });

  test("may show Stripe's and Link's images and frames, and nobody else's", async () => {
    await page.route(/^https:\/\/(?!js\.stripe\.com)/, (route) => route.fulfill({ body: '' }));
    await page.goto((await waitingPayment()).url);
    const blocked = await page.evaluate(`new Promise((resolve) => {
      const blocked = [];
      document.addEventListener('securitypolicyviolation', ({ blockedURI }) => {
        blocked.push(new URL(blockedURI).host);
        if (blockedURI.includes('other.example')) resolve(blocked);
      });
      for (const [tag, host] of [['iframe', 'hooks.stripe.com'], ['iframe', 'checkout.link.com'], ['img', 'q.stripe.com'],
        ['img', 'statics.link.com'], ['img', 'other.example']])
        document.body.append(Object.assign(document.createElement(tag), { src: 'https://' + host + '/' }));
    })`);
    expect(blocked).toEqual(['other.example']);
    await eventually(() => expect(errors).toEqual([expect.stringContaining('other.example')]));
    errors = [];
  });

  test('saves a card that the bank challenged', async () => {
    const acme = await stack.organization();
    await page.goto(
      (await acme.post('payment-methods', { payment_method_id: CHALLENGED })).body.authenticate_url,
    );
    await press('Confirm card');
    await answer('Complete');
    await heading('Card saved');
    expect(await acme.all('payment-methods')).toMatchObject([{ last4: '3184', default: true }]);
  });
});

test('the page is kept out of caches, frames and referrers, and an altered link shows nothing', async () => {
  const [mine, theirs] = [await waitingPayment(), await waitingPayment()];
  const { headers } = await fetch(mine.url);
  expect(Object.fromEntries(headers)).toMatchObject({
    'cache-control': 'no-store',
    'referrer-policy': 'no-referrer',
    'content-security-policy': expect.stringContaining("frame-ancestors 'none'"),
  });

  const signature = /\.[^.]*$/;
  const spliced = theirs.url.replace(signature, signature.exec(mine.url)![0]);
  for (const url of [spliced, mine.url.slice(0, -1), mine.url.replace(signature, ''), `${mine.url}%00`]) {
    const response = await fetch(url);
    expect([response.status, await response.text()]).toEqual([
      404,
      expect.stringContaining('link is not valid'),
    ]);
  }
});

test('while Stripe is down, the page says to come back', async () => {
  const { url } = await waitingPayment();
  await stack.stripe.faults({ path: '.', effect: 'error', times: -1 });
  const response = await fetch(url);
  expect([response.status, await response.text()]).toEqual([
    502,
    expect.stringContaining('Please try again'),
  ]);
});
