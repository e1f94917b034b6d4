import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { listen } from '../../api/server.js';
import {
  AccessError,
  AuthenticationRequiredError,
  CardDeclinedError,
  ConflictError,
  createCistern,
  InvalidRequestError,
  NotFoundError,
  SpendRefusedError,
  UnavailableError,
  verifyWebhook,
  WebhookVerificationError,
} from '../../client/src/index.js';
import { useStack } from '../support/stack.js';
import { eventually, times } from '../support/wait.js';
import { buffer } from 'node:stream/consumers';

const stack = useStack();

const clientOf = (organization, options: object = {}) =>
  createCistern({ url: stack.admin.url, key: stack.admin.apiKey, ...options }).organization(organization.id);
const thrownBy = (call: Promise<unknown>) =>
  call.then(
    (result) => ({ result }),
    (error) => error,
  );

test('its types and its list of operations are those of the OpenAPI document', async () => {
  await expect(
    promisify(execFile)(process.execPath, ['scripts/generate-client.js', '--check']),
  ).resolves.toBeDefined();
});

test('passes ids, bodies, queries and keys of any text', async () => {
  const acme = await stack.organization({ balance: 100 });
  const client = clientOf(acme);
  const hold = await client.createHold({ amount_cents: '10.5' }, { idempotencyKey: 'заказ №7' });
  expect(await client.voidHold(hold.id)).toMatchObject({ status: 'voided', idempotency_key: 'заказ №7' });
  expect((await client.listLedger({ idempotency_key: 'заказ №7', kind: undefined })).data).toHaveLength(2);
  expect(await client.setPrice('house/big model', { input: 1, output: 2 })).toMatchObject({
    model: 'house/big model',
  });
  expect(await (await client.listLedger({ format: 'csv' })).text()).toContain('заказ №7');
  expect(() => client.getHold('..')).toThrow(/needs an id/);
  await client.queueDebit({ amount_cents: 150 });
  await acme.untilBalance(-50);
});

test('pages through a list', async () => {
  const client = clientOf(await stack.organization({ balance: 100 }));
  await Promise.all(times(7, () => client.createDebit({ amount_cents: 1 })));
  const sequences = [];
  for await (const entry of client.listLedger({ kind: 'debit', limit: 3 })) sequences.push(entry.sequence);
  expect(sequences).toEqual([8, 7, 6, 5, 4, 3, 2]);
});

test('debits once when answers are lost or a proxy fails, and gives up with the key in hand', async () => {
  const acme = await stack.organization({ balance: 100 });
  const mishaps = [
    () => Promise.reject(new TypeError('fetch failed')),
    () => new Response('<h1>Bad gateway</h1>', { status: 502 }),
  ];
  const unlucky = async (...request) => {
    const response = await fetch(...request);
    return mishaps.shift()?.() ?? response;
  };
  expect(await clientOf(acme, { fetch: unlucky }).createDebit({ amount_cents: 10 })).toMatchObject({
    balance_cents: 90,
  });

  const deaf = (...request) => fetch(...request).then(() => Promise.reject(new TypeError('fetch failed')));
  const error = await thrownBy(
    clientOf(acme, { fetch: deaf, maxRetries: 1 }).createDebit({ amount_cents: 10 }),
  );
  expect(error).toBeInstanceOf(UnavailableError);
  await clientOf(acme).createDebit({ amount_cents: 10 }, { idempotencyKey: error.idempotencyKey });
  expect(await acme.balance()).toBe(80);
});

test('stops waiting at its timeout, or when it is told to', async () => {
  const silent = await listen(
    (_request, response) => stack.atEnd(async () => response.destroy()),
    '127.0.0.1',
    0,
  );
  const client = createCistern({
    url: `http://127.0.0.1:${silent.port}`,
    key: 'k',
    timeoutMs: 50,
    maxRetries: 1,
  });
  expect(await thrownBy(client.getSettings())).toBeInstanceOf(UnavailableError);
  expect(await thrownBy(client.getSettings({ signal: AbortSignal.abort('enough') }))).toBe('enough');
  void silent.stop();
});

test('throws an error of its own kind for each refusal, and does not retry one', async () => {
  const acme = await stack.payer({ balance: 5, behaves: 'pm_card_visa_chargeDeclinedInsufficientFunds' });
  let requests = 0;
  const client = clientOf(acme, { fetch: (...request) => (requests++, fetch(...request)) });
  const cases = [
    [
      () => client.createDebit({ amount_cents: 6 }),
      SpendRefusedError,
      { code: 'insufficient_credits', availableCents: '5', reloadPending: false },
    ],
    [
      () => client.createDebit({ amount_cents: -1 }),
      InvalidRequestError,
      { errors: [{ field: 'amount_cents' }] },
    ],
    [() => client.getHold('hold_1'), NotFoundError, { status: 404 }],
    [() => client.createProject({ id: 'default', name: 'Again' }), ConflictError, { code: 'already_exists' }],
    [() => client.reload({ amount_cents: 2000 }), CardDeclinedError, { declineCode: 'insufficient_funds' }],
    [
      () => client.getBalance({}, { headers: { Authorization: 'Bearer wrong' } }),
      AccessError,
      { status: 401 },
    ],
  ] as const;
  for (const [call, kind, fields] of cases) {
    const error = await thrownBy(call());
    expect(error).toBeInstanceOf(kind);
    expect(error).toMatchObject(fields);
  }
  expect(requests).toBe(cases.length);
});

test('hands over what is needed to finish a reload after 3-D Secure', async () => {
  const acme = await stack.payer({ behaves: 'pm_card_authenticationRequired' });
  const challenge = await thrownBy(clientOf(acme).reload({ amount_cents: 2000 }));
  expect(challenge).toBeInstanceOf(AuthenticationRequiredError);
  await stack.stripe.control('confirm', { client_secret: challenge.clientSecret });
  expect(
    await clientOf(acme).reload({ amount_cents: 2000 }, { idempotencyKey: challenge.idempotencyKey }),
  ).toMatchObject({ balance_cents: 2000 });
});

test('verifies a webhook that Cistern sent, and refuses it altered', async () => {
  const received = [];
  const endpoint = await listen(
    async (request, response) => {
      received.push({ body: await buffer(request), headers: request.headers });
      response.end();
    },
    '127.0.0.1',
    0,
  );
  stack.atEnd(() => endpoint.stop());
  const acme = await stack.organization();
  const { secret } = await clientOf(acme).createWebhookEndpoint({
    url: `http://127.0.0.1:${endpoint.port}/`,
    organization_id: acme.id,
  });
  await acme.grant(5, { description: 'Grüße' });
  await eventually(() => expect(received).toHaveLength(1));

  const [{ body, headers }] = received;
  expect(verifyWebhook(body, headers, secret)).toMatchObject({
    type: 'credit.added',
    data: { description: 'Grüße' },
  });
  expect(verifyWebhook(body.toString(), new Headers(headers), secret).organization_id).toBe(acme.id);
  expect(() => verifyWebhook(body.toString().replace(':5', ':6'), headers, secret)).toThrow(
    WebhookVerificationError,
  );
});
