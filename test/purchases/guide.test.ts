import { runGuide } from '../support/guide.js';
import { RETURN_URL, useShop } from './shop.js';

const stack = useShop();

/** Evaluates an expression with the guide's functions, as a server that holds `key` would. */
const serverWith = (key: string) => async (expression: string) =>
  JSON.parse(
    await runGuide(
      'taking-payments',
      { CISTERN_URL: stack.admin.url, CISTERN_KEY: key },
      `console.log(JSON.stringify(await ${expression}));`,
    ),
  );

const buy = (organizationId: string, id: string) =>
  `buy(${JSON.stringify({ id, organizationId, cents: 2000 })})`;

test('the guide to taking payments saves a card, charges it once for a purchase, and keeps the wallet filled', async () => {
  const acme = await stack.organization();
  const run = serverWith((await acme.withKey(['billing:read', 'billing:write'])).apiKey);
  const { url } = await run(`openCardPage('${acme.id}', '${RETURN_URL}')`);
  expect(await run(`hasCard('${acme.id}')`)).toBe(false);
  await stack.stripe.control('confirm', { url, payment_method: 'pm_card_visa' });
  await stack.heard();
  expect(await run(`hasCard('${acme.id}')`)).toBe(true);

  const bought = await run(buy(acme.id, 'a'));
  expect(bought).toMatchObject({ credited: true, balance_cents: 2000 });
  expect(await run(buy(acme.id, 'a'))).toEqual(bought);

  expect(await run(`keepFilled('${acme.id}')`)).toMatchObject({ status: 'active' });
  await acme.debit(1500);
  await acme.untilBalance(5500);
  expect(await stack.stripe.charged((await acme.wallet()).stripe_customer)).toEqual([2000, 5000]);
});

test('the guide to taking payments gets a 402 until the challenge is passed, and is told of a decline', async () => {
  const acme = await stack.payer({ behaves: 'pm_card_authenticationRequired' });
  const run = serverWith((await stack.admin.ok('POST', '/v1/keys', { scopes: ['admin'] })).key);
  const challenge = await run(buy(acme.id, 'a'));
  expect(challenge).toMatchObject({ code: 'authentication_required', authenticate_url: expect.any(String) });

  await stack.pay(challenge, { payment_method: challenge.payment_method_id, authenticate: 'fail' });
  expect(await run(buy(acme.id, 'a'))).toEqual(challenge);
  await stack.pay(challenge, { payment_method: challenge.payment_method_id, authenticate: 'pass' });
  expect(await run(buy(acme.id, 'a'))).toMatchObject({ credited: true, payment_id: challenge.payment_id });

  await stack.stripe.makeCard(acme.cardId, 'pm_card_visa_chargeDeclined');
  expect(await run(buy(acme.id, 'b'))).toMatchObject({ code: 'card_declined' });
  expect([await acme.balance(), await stack.stripe.charged(acme.customerId)]).toEqual([2000, [2000]]);
});
