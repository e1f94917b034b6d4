import { runGuide } from '../support/guide.js';
import { useStack } from '../support/stack.js';
import { steps, totals } from './helpers.js';

const stack = useStack();

const run = async (guide: string, script: string) => {
  const { key } = await stack.admin.ok('POST', '/v1/keys', { scopes: ['spend'] });
  return JSON.parse(await runGuide(guide, { CISTERN_URL: stack.admin.url, CISTERN_KEY: key }, script));
};

test('the guide to a streamed model call charges a stream, releases a broken one and starts none without credit', async () => {
  await stack.admin.ok('PUT', '/v1/prices/house-1', { input: 2, output: 8, cache_read: '0.5' });
  const acme = await stack.organization({ balance: 100, currency: 'usd', require_card: false });
  const broke = await stack.organization({ currency: 'usd', require_card: false });
  const told = await run(
    'streamed-model-call',
    `const usage = { prompt_tokens: 3000, completion_tokens: 500, prompt_tokens_details: { cached_tokens: 2000 } };
     const hello = { model: 'house-1', choices: [{ delta: { content: 'Hello' } }] };
     const told = [];
     const ask = (organizationId, requestId, startStream) =>
       answer({ organizationId, requestId, startStream, send: (text) => told.push(text) }).catch((error) => told.push(error.code ?? error.message));
     const whole = () => [hello, { model: 'house-1', choices: [], usage }];
     await ask('${acme.id}', 'a', whole);
     await ask('${acme.id}', 'b', () => Promise.reject(new Error('overloaded')));
     await ask('${broke.id}', 'c', whole);
     console.log(JSON.stringify(told));`,
  );
  expect(told).toEqual(['Hello', 'overloaded', 'insufficient_credits']);
  // 2,000 + 1,000 + 4,000 millionths of a dollar, and a margin of 20%.
  expect(await totals(acme)).toEqual([99.16, 0, 99.16]);
});

test('the guide to reserving an order uses credit where there is enough, and else the card', async () => {
  const acme = await stack.payer({ balance: 3000 });
  const told = await run(
    'reserving-an-order',
    `const [small, large] = [2000, 9000].map((priceCents, id) => ({ id, priceCents, organizationId: '${acme.id}' }));
     const [first, second, again] = [await reserve(small), await reserve(large), await reserve(large)];
     const ends = [await cancel(small, first.id), await deliver(small, first.id, 2000), await deliver(large, second.id, 8000)];
     console.log(JSON.stringify([first.funding, second.funding, again.id === second.id, ...ends.map((end) => end.code ?? end.status)]));`,
  );
  expect(told).toEqual(['wallet', 'card', true, 'voided', 'hold_settled', 'captured']);
  expect((await steps(acme)).slice(1)).toEqual([
    ['hold', 0, 2000],
    ['release', 0, -2000],
    ['topup', 8000, 0],
    ['debit', -8000, 0],
  ]);
  expect(await stack.stripe.charged(acme.customerId)).toEqual([8000]);
});
